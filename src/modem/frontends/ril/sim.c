/* The card: its state, its codes and its files. */
#include <string.h>

#include "base/hex.h"
#include "modem/frontends/ril/job.h"

#define READ_HEADER 192
#define STATUS_OK 0x90

enum {
	CARD_ABSENT,
	CARD_PRESENT,
	CARD_ERROR
};
enum {
	APPLICATION_SIM = 1,
	APPLICATION_USIM
};
enum {
	STATE_DETECTED = 1,
	STATE_PIN,
	STATE_PUK,
	STATE_PERSONALISATION,
	STATE_READY
};
enum {
	PERSONALISATION_UNKNOWN,
	PERSONALISATION_READY = 2,
	PERSONALISATION_NETWORK
};
enum {
	PIN_UNKNOWN,
	PIN_UNVERIFIED,
	PIN_VERIFIED,
	PIN_DISABLED,
	PIN_BLOCKED,
	PIN_BLOCKED_FOR_GOOD
};

static const struct {
	int card, application, personalisation, pin;
} states[] = {
	[MODEM_SIM_ABSENT] = { CARD_ABSENT },
	[MODEM_SIM_FAULTY] = { CARD_ERROR },
	[MODEM_SIM_STARTING] = { CARD_PRESENT, STATE_DETECTED },
	[MODEM_SIM_NEEDS_PIN] = { CARD_PRESENT, STATE_PIN, .pin = PIN_UNVERIFIED },
	[MODEM_SIM_NEEDS_PUK] = { CARD_PRESENT, STATE_PUK, .pin = PIN_BLOCKED },
	[MODEM_SIM_BLOCKED] = { CARD_PRESENT, STATE_PUK, .pin = PIN_BLOCKED_FOR_GOOD },
	[MODEM_SIM_NETWORK_LOCKED] = { CARD_PRESENT, STATE_PERSONALISATION, PERSONALISATION_NETWORK,
				       PIN_VERIFIED },
	[MODEM_SIM_READY] = { CARD_PRESENT, STATE_READY, PERSONALISATION_READY, PIN_VERIFIED },
};

static void finish_status(struct ril_job *job, const union modem_result *out)
{
	const struct modem_sim *sim = &out->sim;
	struct ril_card_status card = {
		.state = states[sim->state].card,
		.gsm_index = -1,
		.cdma_index = -1,
		.ims_index = -1,
	};
	int pin = states[sim->state].pin;

	if (card.state == CARD_PRESENT) {
		card.gsm_index = 0;
		card.application_count = 1;
		card.applications[0] = (struct ril_application){
			.type = sim->usim ? APPLICATION_USIM : APPLICATION_SIM,
			.state = states[sim->state].application,
			.personalisation = states[sim->state].personalisation,
			.pin1 = pin == PIN_VERIFIED && !sim->pin_enabled ? PIN_DISABLED : pin,
		};
	}
	job_reply(job, &card, sizeof(card));
}

static int prepare_code(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(COPY_TEXT(job->request.in.pin.code, arguments_string(arguments, 0)));
}

static int prepare_two_codes(struct ril_job *job, const struct arguments *arguments)
{
	if (!COPY_TEXT(job->request.in.pin.new_code, arguments_string(arguments, 1)))
		return RIL_GENERIC_FAILURE;
	return prepare_code(job, arguments);
}

static void finish_tries(struct ril_job *job, const union modem_result *out)
{
	/* Some modems answer the last wrong PIN with what the card now wants. */
	if (job->request.error == MODEM_ERROR_NEEDS_PUK)
		job->request.error = MODEM_ERROR_WRONG_PASSWORD;
	job_reply(job, &out->tries, sizeof(int));
}

static bool read_lock(struct ril_job *job, const struct arguments *arguments, size_t password_index)
{
	union modem_arguments *in = &job->request.in;

	return COPY_TEXT(in->lock.facility, arguments_string(arguments, 0)) &&
	       COPY_TEXT(in->lock.password, arguments_string(arguments, password_index)) &&
	       arguments_decimal(arguments, password_index + 1, &in->lock.service_class);
}

static int prepare_get_lock(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(read_lock(job, arguments, 1));
}

static int prepare_set_lock(struct ril_job *job, const struct arguments *arguments)
{
	const char *state = arguments_string(arguments, 1);

	job->request.in.lock.on = !strcmp(state, "1");
	return submit_if((job->request.in.lock.on || !strcmp(state, "0")) &&
			 read_lock(job, arguments, 2));
}

static int prepare_file(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_sim_io *io = arguments->data;
	union modem_arguments *in = &job->request.in;

	/* The older structure ends before the application's id, which is not used here. */
	if (arguments->length < offsetof(struct ril_sim_io, aid))
		return RIL_GENERIC_FAILURE;

	const char *hex = io->data ? io->data : "";
	ssize_t length = hex_decode(hex, strlen(hex), in->sim_io.data, sizeof(in->sim_io.data));

	in->sim_io.command = io->command;
	in->sim_io.file = io->file;
	in->sim_io.p1 = io->p1;
	in->sim_io.p2 = io->p2;
	in->sim_io.p3 = io->p3;
	in->sim_io.length = (size_t)MAX(length, 0);
	return submit_if(length >= 0 && COPY_TEXT(in->sim_io.path, io->path) &&
			 COPY_TEXT(in->sim_io.pin2, io->pin2));
}

static void finish_file(struct ril_job *job, const union modem_result *out)
{
	char hex[2 * sizeof(out->sim_io.data) + 1];
	struct ril_sim_io_response response = {
		.sw1 = out->sim_io.sw1,
		.sw2 = out->sim_io.sw2,
		.data = hex_encode(out->sim_io.data, out->sim_io.length, hex, true),
	};

	/* oFono follows a NULL pointer when a header is read with success and without bytes. */
	if (job->request.in.sim_io.command == READ_HEADER && out->sim_io.sw1 == STATUS_OK &&
	    !out->sim_io.length)
		job->request.error = MODEM_ERROR_BAD_REPLY;
	job_reply(job, &response, sizeof(response));
}

const struct ril_handler sim_handlers[] = {
	{ RIL_GET_SIM_STATUS, MODEM_GET_SIM, NULL, finish_status },
	{ RIL_ENTER_SIM_PIN, MODEM_ENTER_PIN, prepare_code, finish_tries, true },
	{ RIL_ENTER_SIM_PUK, MODEM_ENTER_PUK, prepare_two_codes, finish_tries, true },
	{ RIL_ENTER_SIM_PIN2, MODEM_ENTER_PIN2, prepare_code, finish_tries, true },
	{ RIL_ENTER_SIM_PUK2, MODEM_ENTER_PUK2, prepare_two_codes, finish_tries, true },
	{ RIL_CHANGE_SIM_PIN, MODEM_CHANGE_PIN, prepare_two_codes, finish_tries, true },
	{ RIL_CHANGE_SIM_PIN2, MODEM_CHANGE_PIN2, prepare_two_codes, finish_tries, true },
	{ RIL_QUERY_FACILITY_LOCK, MODEM_GET_LOCK, prepare_get_lock, finish_number },
	{ RIL_SET_FACILITY_LOCK, MODEM_SET_LOCK, prepare_set_lock, finish_tries, true },
	{ RIL_GET_IMSI, MODEM_GET_IMSI, NULL, finish_text },
	{ RIL_SIM_IO, MODEM_SIM_IO, prepare_file, finish_file },
	{ 0 },
};
