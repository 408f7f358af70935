/* The card: its state and its codes. */
#include <string.h>

#include "modem/frontends/ril/job.h"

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

static void reply_with_status(struct ril_job *job, const char *iccid)
{
	const struct modem_sim *sim = &job->kept.sim;
	struct ril_wide_card_status card = {
		.base.state = states[sim->state].card,
		.base.gsm_index = -1,
		.base.cdma_index = -1,
		.base.ims_index = -1,
		.iccid = iccid,
	};
	int pin = states[sim->state].pin;

	if (card.base.state == CARD_PRESENT) {
		card.base.gsm_index = 0;
		card.base.application_count = 1;
		card.base.applications[0] = (struct ril_application){
			.type = sim->usim ? APPLICATION_USIM : APPLICATION_SIM,
			.state = states[sim->state].application,
			.personalisation = states[sim->state].personalisation,
			.pin1 = pin == PIN_VERIFIED && !sim->pin_enabled ? PIN_DISABLED : pin,
		};
		card.applications[0].base = card.base.applications[0];
		card.applications[0].personalisation = states[sim->state].personalisation;
	}
	job_reply(job, &card, job->library->dialect->card_status_size);
}

/* A card that does not tell its number yet must still be able to ask for its PIN. */
static void got_iccid(struct ril_job *job, const union modem_result *out)
{
	const char *iccid = job->request.error ? NULL : out->text;

	job->request.error = MODEM_OK;
	reply_with_status(job, iccid);
}

/* Where the status has room for the card's number, Android names the subscription by it. */
static void finish_status(struct ril_job *job, const union modem_result *out)
{
	job->kept.sim = out->sim;
	if (states[out->sim.state].card == CARD_PRESENT &&
	    job->library->dialect->card_status_size > offsetof(struct ril_wide_card_status, iccid))
		job_continue(job, MODEM_GET_ICCID, got_iccid);
	else
		reply_with_status(job, NULL);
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

/* The newer form also says which lock it was. */
static void finish_lock_and_tries(struct ril_job *job, const union modem_result *out)
{
	int values[] = { PERSONALISATION_NETWORK, out->tries };

	job_reply(job, values, sizeof(values));
}

static int prepare_barring_password(struct ril_job *job, const struct arguments *arguments)
{
	union modem_arguments *in = &job->request.in;

	return submit_if(COPY_TEXT(in->lock.facility, arguments_string(arguments, 0)) &&
			 COPY_TEXT(in->lock.password, arguments_string(arguments, 1)) &&
			 COPY_TEXT(in->lock.new_password, arguments_string(arguments, 2)));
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

/* The applications cannot be switched off. */
static int prepare_enable_applications(struct ril_job *job, const struct arguments *arguments)
{
	int on = 0;

	arguments_int(arguments, 0, &on);
	return on ? RIL_SUCCESS : RIL_NOT_SUPPORTED;
}

static int prepare_are_enabled(struct ril_job *job, const struct arguments *arguments)
{
	return job_answer(job, &(bool){ true }, sizeof(bool));
}

const struct ril_handler sim_handlers[] = {
	{ RIL_GET_SIM_STATUS, MODEM_GET_SIM, NULL, finish_status, FAILURE_PADDED },
	{ RIL_ENTER_SIM_PIN, MODEM_ENTER_PIN, prepare_code, finish_tries, FAILURE_FINISHED },
	{ RIL_ENTER_SIM_PUK, MODEM_ENTER_PUK, prepare_two_codes, finish_tries, FAILURE_FINISHED },
	{ RIL_ENTER_SIM_PIN2, MODEM_ENTER_PIN2, prepare_code, finish_tries, FAILURE_FINISHED },
	{ RIL_ENTER_SIM_PUK2, MODEM_ENTER_PUK2, prepare_two_codes, finish_tries, FAILURE_FINISHED },
	{ RIL_CHANGE_SIM_PIN, MODEM_CHANGE_PIN, prepare_two_codes, finish_tries, FAILURE_FINISHED },
	{ RIL_CHANGE_SIM_PIN2, MODEM_CHANGE_PIN2, prepare_two_codes, finish_tries,
	  FAILURE_FINISHED },
	{ RIL_ENTER_NETWORK_DEPERSONALIZATION, MODEM_UNLOCK_NETWORK, prepare_code, finish_tries,
	  FAILURE_FINISHED },
	{ RIL_ENTER_SIM_DEPERSONALIZATION, MODEM_UNLOCK_NETWORK, prepare_code,
	  finish_lock_and_tries, FAILURE_FINISHED },
	{ RIL_CHANGE_BARRING_PASSWORD, MODEM_CHANGE_BARRING_PASSWORD, prepare_barring_password },
	{ RIL_QUERY_FACILITY_LOCK, MODEM_GET_LOCK, prepare_get_lock, finish_number },
	{ RIL_SET_FACILITY_LOCK, MODEM_SET_LOCK, prepare_set_lock, finish_tries, FAILURE_FINISHED },
	{ RIL_GET_IMSI, MODEM_GET_IMSI, NULL, finish_text },
	{ RIL_ENABLE_UICC_APPLICATIONS, JOB_WITHOUT_MODEM, prepare_enable_applications },
	{ RIL_ARE_UICC_APPLICATIONS_ENABLED, JOB_WITHOUT_MODEM, prepare_are_enabled },
	{ 0 },
};
