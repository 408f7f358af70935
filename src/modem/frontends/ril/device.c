/* Identity, power, and commands passed through to the modem. */
#include <string.h>

#include "modem/frontends/ril/job.h"

#define REPLY_LINES_MAX 128

/* Bits of the events that a client wants. */
#define FILTER_SIGNAL 1
#define FILTER_CELL 2

/* Many modems do not tell their software version. The last two strings are for CDMA. */
static void got_software_version(struct ril_job *job, const union modem_result *out)
{
	const char *strings[] = { job->kept.imei, job->request.error ? "" : out->text, "", "" };

	job->request.error = MODEM_OK;
	job_reply(job, strings, sizeof(strings));
}

static void finish_identity(struct ril_job *job, const union modem_result *out)
{
	COPY_TEXT(job->kept.imei, out->text);
	job_continue(job, MODEM_GET_IMEISV, got_software_version);
}

/* The modem reports signal and cell while the screen is on or an app follows the location. */
static int prepare_reports(struct ril_job *job, const struct arguments *arguments)
{
	struct library *library = job->library;
	int value;

	if (!arguments_int(arguments, 0, &value))
		return RIL_GENERIC_FAILURE;
	if (job->handler->number == RIL_SET_LOCATION_UPDATES)
		library->wants_location = value > 0;
	else if (job->handler->number == RIL_SCREEN_STATE)
		library->screen_off = value <= 0;
	else
		library->screen_off = !(value & (FILTER_SIGNAL | FILTER_CELL));
	job->request.in.on = !library->screen_off || library->wants_location;
	return JOB_SUBMIT;
}

/* The library drives one modem, whose id is 0. */
static int prepare_capability(struct ril_job *job, const struct arguments *arguments)
{
	struct ril_phone_capability capability = { .data_modems = 1, .internet_modems = 1 };

	return job_answer(job, &capability, sizeof(capability));
}

static int prepare_modem_count(struct ril_job *job, const struct arguments *arguments)
{
	return job_answer(job, &(int){ 1 }, sizeof(int));
}

static int prepare_data_modem(struct ril_job *job, const struct arguments *arguments)
{
	int id = -1;

	arguments_int(arguments, 0, &id);
	return id == 0 ? RIL_SUCCESS : RIL_GENERIC_FAILURE;
}

static int prepare_raw(struct ril_job *job, const struct arguments *arguments)
{
	struct modem_raw *raw = &job->request.in.raw;

	if (!arguments->length || arguments->length > sizeof(raw->bytes))
		return RIL_GENERIC_FAILURE;
	memcpy(raw->bytes, arguments->data, arguments->length);
	raw->length = arguments->length;
	return JOB_SUBMIT;
}

static void finish_raw(struct ril_job *job, const union modem_result *out)
{
	job_reply(job, out->raw.bytes, out->raw.length);
}

static int prepare_raw_line(struct ril_job *job, const struct arguments *arguments)
{
	const char *line = arguments_string(arguments, 0);

	if (arguments_string_count(arguments) != 1)
		return RIL_GENERIC_FAILURE;
	return prepare_raw(job, &(struct arguments){ line, strlen(line) });
}

/* The last string holds whatever lines are beyond the limit. */
static void finish_raw_lines(struct ril_job *job, const union modem_result *out)
{
	char text[sizeof(out->raw.bytes) + 1], *rest = text;
	const char *lines[REPLY_LINES_MAX];
	size_t count = 0;

	memcpy(text, out->raw.bytes, out->raw.length);
	text[out->raw.length] = '\0';
	while (rest && *rest && count < ARRAY_SIZE(lines) - 1)
		lines[count++] = strsep(&rest, "\n");
	if (rest && *rest)
		lines[count++] = rest;
	job_reply(job, lines, count * sizeof(*lines));
}

const struct ril_handler device_handlers[] = {
	{ RIL_RADIO_POWER, MODEM_SET_RADIO, prepare_flag },
	{ RIL_SHUTDOWN, MODEM_SET_RADIO }, /* off, which detaches from the network */
	{ RIL_SCREEN_STATE, MODEM_SET_SCREEN, prepare_reports },
	{ RIL_SET_LOCATION_UPDATES, MODEM_SET_SCREEN, prepare_reports },
	{ RIL_SET_UNSOLICITED_RESPONSE_FILTER, MODEM_SET_SCREEN, prepare_reports },
	/* Hints about the battery. The filter above comes with them, and says what to do. */
	{ RIL_SEND_DEVICE_STATE, JOB_WITHOUT_MODEM, prepare_success },
	{ RIL_GET_IMEI, MODEM_GET_IMEI, NULL, finish_text },
	{ RIL_GET_IMEISV, MODEM_GET_IMEISV, NULL, finish_text },
	{ RIL_DEVICE_IDENTITY, MODEM_GET_IMEI, NULL, finish_identity },
	{ RIL_BASEBAND_VERSION, MODEM_GET_REVISION, NULL, finish_text },
	{ RIL_OEM_HOOK_RAW, MODEM_RAW, prepare_raw, finish_raw },
	{ RIL_OEM_HOOK_STRINGS, MODEM_RAW, prepare_raw_line, finish_raw_lines },
	{ RIL_CONFIG_GET_PHONE_CAPABILITY, JOB_WITHOUT_MODEM, prepare_capability },
	{ RIL_CONFIG_GET_MODEM_CONFIG, JOB_WITHOUT_MODEM, prepare_modem_count },
	{ RIL_CONFIG_SET_PREFERRED_DATA_MODEM, JOB_WITHOUT_MODEM, prepare_data_modem },
	/* libril itself fills in the answers to these two. */
	{ RIL_GET_MODEM_STACK_STATUS, JOB_WITHOUT_MODEM, prepare_success },
	{ RIL_CONFIG_GET_HAL_DEVICE_CAPABILITIES, JOB_WITHOUT_MODEM, prepare_success },
	{ 0 },
};
