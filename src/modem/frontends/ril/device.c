/* Identity, power, and commands passed through to the modem. */
#include <string.h>

#include "modem/frontends/ril/job.h"

#define REPLY_LINES_MAX 128

/* The IMEI, then what a client may ask for by itself or only CDMA has: IMEISV, ESN and MEID. */
static void finish_identity(struct ril_job *job, const union modem_result *out)
{
	const char *strings[] = { out->text, "", "", "" };

	job_reply(job, strings, sizeof(strings));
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
	{ RIL_SCREEN_STATE, MODEM_SET_SCREEN, prepare_flag },
	{ RIL_GET_IMEI, MODEM_GET_IMEI, NULL, finish_text },
	{ RIL_GET_IMEISV, MODEM_GET_IMEISV, NULL, finish_text },
	{ RIL_DEVICE_IDENTITY, MODEM_GET_IMEI, NULL, finish_identity },
	{ RIL_BASEBAND_VERSION, MODEM_GET_REVISION, NULL, finish_text },
	{ RIL_OEM_HOOK_RAW, MODEM_RAW, prepare_raw, finish_raw },
	{ RIL_OEM_HOOK_STRINGS, MODEM_RAW, prepare_raw_line, finish_raw_lines },
	{ 0 },
};
