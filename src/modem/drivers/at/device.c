/* Identity, power and raw commands. */
#include <ctype.h>
#include <strings.h>

#include "base/bytes.h"
#include "base/text.h"
#include "modem/drivers/at/at.h"

/* Vendors answer with the bare text, or add the command's name, a label or quotes. */
static void got_name(struct at_job *job, const struct at_reply *reply)
{
	const char *text = reply->lines, *colon = strchr(text, ':');

	if (colon && (at_name_length(text) || text_after(text, "Revision:")))
		text = colon + 1 + strspn(colon + 1, " ");

	size_t length = strlen(text);
	bool quoted = length >= 2 && text[0] == '"' && text[length - 1] == '"';

	at_text((struct at_field){ text + quoted, length - 2 * quoted }, job->out->text,
		sizeof(job->out->text));
	at_parsed(job, length);
}

void at_take_digits(struct at_job *job, const struct at_reply *reply, size_t min, size_t max)
{
	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		const char *digits = line + strcspn(line, "0123456789");
		size_t length = strspn(digits, "0123456789");

		if (length >= min && length <= max) {
			at_text((struct at_field){ digits, length }, job->out->text,
				MODEM_TEXT_SIZE);
			at_finish(job, MODEM_OK);
			return;
		}
	}
	at_finish(job, MODEM_ERROR_BAD_REPLY);
}

static void got_imei(struct at_job *job, const struct at_reply *reply)
{
	at_take_digits(job, reply, 14, 17);
}

static void got_version(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error)
		at_finish(job, MODEM_ERROR_UNSUPPORTED);
	else
		at_take_digits(job, reply, 2, 2);
}

static void get_version(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, got_version, "AT+CGSN=3");
}

static void set_radio(struct at_job *job, const struct at_reply *reply)
{
	job->at->known.sms_ready = false;
	/* Level 0 would take the power from the SIM too. */
	at_ask(job, at_done, "AT+CFUN=%d", job->in->on ? 1 : 4);
}

static void set_signal_events(struct at_job *job, const struct at_reply *reply)
{
	const struct at_profile *profile = job->at->profile;

	at_run(job, at_done, job->in->on ? profile->signal_on : profile->signal_off);
}

static void set_screen(struct at_job *job, const struct at_reply *reply)
{
	job->at->known.screen_off = !job->in->on;
	at_run(job, set_signal_events,
	       job->in->on ? "AT+CREG=2 AT+CGREG=2 AT+CEREG=2 AT+C5GREG=2"
			   : "AT+CREG=1 AT+CGREG=1 AT+CEREG=1 AT+C5GREG=1");
}

static void got_raw(struct at_job *job, const struct at_reply *reply)
{
	struct writer out = writer_from(job->out->raw.bytes, MODEM_RAW_MAX);

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		writer_bytes(&out, line, strlen(line));
		writer_u8(&out, '\n');
	}
	writer_bytes(&out, reply->final, strlen(reply->final));
	writer_u8(&out, '\n');
	job->out->raw.length = out.length;
	if (writer_ok(&out))
		at_done(job, reply);
	else
		at_reject(job, MODEM_ERROR_BAD_REPLY, "it is longer than 4096 bytes");
}

static void send_raw(struct at_job *job, const struct at_reply *reply)
{
	const char *text = (const char *)job->in->raw.bytes;
	size_t length = job->in->raw.length;
	bool good;

	while (length && strchr("\r\n", text[length - 1]))
		length--;
	good = length >= 2 && length < AT_COMMAND_MAX && strncasecmp(text, "AT", 2) == 0;
	for (size_t i = 0; good && i < length; i++)
		good = !iscntrl((uint8_t)text[i]);
	if (!good) {
		at_reject(job, MODEM_ERROR_INVALID,
			  "a command is one line of up to 1023 bytes that starts with AT");
		return;
	}
	if (memmem(text, length, "+COPS=", 6))
		job->seconds = AT_SEARCH_SECONDS;
	at_try(job, got_raw, "%.*s", (int)length, text);
}

const struct at_operation at_device_operations[] = {
	{ MODEM_GET_MANUFACTURER, "AT+CGMI", got_name, .flags = AT_BARE },
	{ MODEM_GET_MODEL, "AT+CGMM", got_name, .flags = AT_BARE },
	{ MODEM_GET_REVISION, "AT+CGMR", got_name, .flags = AT_BARE },
	{ MODEM_GET_IMEI, "AT+CGSN", got_imei, .flags = AT_BARE },
	{ MODEM_GET_IMEISV, NULL, get_version },
	{ MODEM_SET_RADIO, NULL, set_radio, 30 },
	{ MODEM_SET_SCREEN, NULL, set_screen },
	{ MODEM_RAW, NULL, send_raw, 30, .flags = AT_ANY },
	{ 0 },
};
