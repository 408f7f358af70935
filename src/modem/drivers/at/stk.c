/* The SIM toolkit, in the four families of commands that pass its bytes through. */
#include "modem/codec/stk.h"
#include "base/hex.h"
#include "modem/drivers/at/at.h"

#define TOOLKIT_SECONDS 20

/*
 * ETSI TS 102 223, 5.2: menus, text, input and tones, also in UCS-2; refresh and polling; and
 * calls, SMS, SS and USSD, which the modem carries out.
 */
#define TERMINAL_PROFILE "\"1B61FF7F\""

static const struct at_toolkit {
	const char *enable;
	const char *command, *notice, *end; /* events; an empty `command` is an end too */
	const char *respond, *envelope, *consent;
	const char *quote;
} toolkits[] = {
	{ "AT+CUSATA=1", "+CUSATP", NULL, "+CUSATEND", "+CUSATT", "+CUSATE", NULL, "" },
	{ "AT%SATC=1," TERMINAL_PROFILE, "%SATI", "%SATN", NULL, "%SATR", "%SATE", NULL, "\"" },
	{ "AT+XSATK=1,1", "+SATI", "+SATN", "+SATF", "+SATR", "+SATE", "+SATD", "\"" },
	{ "AT*STKC=1," TERMINAL_PROFILE, "*STKI", "*STKN", "*STKEND", "*STKR", "*STKE", NULL,
	  "\"" },
};

static bool is_named(const char *line, const char *name)
{
	return name && (at_values(line, name) || strcmp(line, name) == 0);
}

static const struct at_toolkit *toolkit_of(const char *line)
{
	for (const struct at_toolkit *row = toolkits; row < toolkits + ARRAY_SIZE(toolkits);
	     row++) {
		if (is_named(line, row->command) || is_named(line, row->notice) ||
		    is_named(line, row->end))
			return row;
	}
	return NULL;
}

bool at_is_toolkit_event(const char *line)
{
	return toolkit_of(line);
}

bool at_is_toolkit_end(const char *line)
{
	const struct at_toolkit *toolkit = toolkit_of(line);
	const char *values = at_values(line, toolkit->command) ?: "";

	return is_named(line, toolkit->end) ||
	       (is_named(line, toolkit->command) && !values[strspn(values, "\" ")]);
}

void at_toolkit_event(struct at_modem *at, const char *line)
{
	const struct at_toolkit *toolkit = at->known.services.toolkit = toolkit_of(line);
	enum modem_toolkit_need need = MODEM_TOOLKIT_NEEDS_RESPONSE;
	uint8_t bytes[MODEM_TOOLKIT_MAX];
	struct stk_message message;
	struct at_fields fields;
	size_t length = 0;

	at_split(line, &fields);

	const struct at_field *hex = fields.at;

	if (at_is_toolkit_end(line)) {
		modem_toolkit_ended(at->modem);
		return;
	}
	/* Of a garbled command, the start may still tell what to refuse. */
	while (length < sizeof(bytes) && 2 * length + 2 <= hex->length &&
	       hex_decode(hex->text + 2 * length, 2, bytes + length, 1) == 1)
		length++;
	stk_parse(bytes, length, &message);
	if (is_named(line, toolkit->notice))
		need = toolkit->consent && message.details.type == STK_SET_UP_CALL
			       ? MODEM_TOOLKIT_NEEDS_CONSENT
			       : MODEM_TOOLKIT_NEEDS_NOTHING;
	modem_toolkit_command(at->modem, bytes, length, need);
}

static void try_next(struct at_job *job, const struct at_reply *reply)
{
	struct at_services *services = &job->at->known.services;

	if (reply && !reply->result.error)
		services->toolkit = &toolkits[job->index - 1];
	if (reply && services->toolkit)
		at_finish(job, MODEM_OK);
	else if (services->toolkit)
		at_try(job, at_done, "%s", services->toolkit->enable);
	else if ((size_t)job->index < ARRAY_SIZE(toolkits))
		at_try(job, try_next, "%s", toolkits[job->index++].enable);
	else
		at_reject(job, MODEM_ERROR_UNSUPPORTED,
			  "the modem passes no toolkit commands through AT; try its QMI port");
}

static void got_card_answer(struct at_job *job, const struct at_reply *reply)
{
	const char *line = at_line(reply, "+CUSATER");
	struct modem_apdu *out = &job->out->apdu;
	struct at_fields fields, words;

	at_split(*line ? line : at_line(reply, job->at->known.services.toolkit->envelope), &fields);
	at_split(at_line(reply, "+CUSATE2"), &words);

	/* Infineon's reply is the status words and then the data; the others begin with the data.
	 */
	bool words_first = job->at->known.services.toolkit->consent;
	const struct at_field *word = words_first ? fields.at : words.at;
	ssize_t length = at_bytes(fields.at[words_first ? 3 : 0], out->bytes, MODEM_APDU_MAX - 2);
	bool has_words = at_int(word[0]) > 0 && at_int(word[1]) >= 0;

	if (!words_first && at_int(fields.at[1]) > 0) {
		at_reject(job, MODEM_ERROR_BUSY, "the card's toolkit is busy");
		return;
	}
	out->length = (size_t)MAX(length, 0);
	out->bytes[out->length++] = has_words ? (uint8_t)at_int(word[0]) : 0x90;
	out->bytes[out->length++] = has_words ? (uint8_t)at_int(word[1]) : 0;
	at_finish(job, MODEM_OK);
}

static void pass_on(struct at_job *job, const struct at_reply *reply)
{
	const struct at_toolkit *toolkit = job->at->known.services.toolkit ?: toolkits;
	bool envelope = job->request->kind == MODEM_SEND_ENVELOPE;
	char hex[2 * MODEM_APDU_MAX + 1];

	if (envelope && !job->at->known.services.toolkit) {
		at_reject(job, MODEM_ERROR_UNSUPPORTED, "the modem's toolkit is not switched on");
		return;
	}
	at_ask(job, envelope ? got_card_answer : at_done, "AT%s=%s%s%s",
	       envelope ? toolkit->envelope : toolkit->respond, toolkit->quote,
	       hex_encode(job->in->apdu.bytes, job->in->apdu.length, hex, true), toolkit->quote);
}

static void consent(struct at_job *job, const struct at_reply *reply)
{
	const struct at_toolkit *toolkit = job->at->known.services.toolkit;

	if (toolkit && toolkit->consent)
		at_ask(job, at_done, "AT%s=%d", toolkit->consent, job->in->on);
	else
		at_finish(job, MODEM_ERROR_UNSUPPORTED);
}

const struct at_operation at_stk_operations[] = {
	{ MODEM_START_TOOLKIT, NULL, try_next },
	{ MODEM_ANSWER_TOOLKIT, NULL, pass_on, TOOLKIT_SECONDS },
	{ MODEM_CONFIRM_TOOLKIT, NULL, consent, TOOLKIT_SECONDS },
	{ MODEM_SEND_ENVELOPE, NULL, pass_on, TOOLKIT_SECONDS, .flags = AT_ANY },
	{ 0 },
};
