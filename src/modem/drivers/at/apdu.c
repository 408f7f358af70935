/* Logical channels and APDUs (27.007, 8.17 and 8.43 to 8.46). A channel is the modem's session. */
#include "base/hex.h"
#include "modem/drivers/at/at.h"

#define CARD_SECONDS 60 /* an eSIM computes keys while it takes a profile */
#define CME_MEMORY_FULL 20

static void opened(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	if (reply->result.kind == AT_RESULT_CME && reply->result.code == CME_MEMORY_FULL) {
		at_finish(job, MODEM_ERROR_NO_CHANNEL);
		return;
	}
	if (reply->result.error) {
		at_done(job, reply);
		return;
	}
	/* The standard gives a bare number, and many modems put the command's name before it. */
	at_split(*at_line(reply, "+CCHO") ? at_line(reply, "+CCHO") : reply->lines, &fields);
	job->out->apdu.channel = at_int(fields.at[0]);
	at_parsed(job, job->out->apdu.channel > 0);
}

static void open_channel(struct at_job *job, const struct at_reply *reply)
{
	char hex[2 * MODEM_APPLICATION_ID_MAX + 1];

	at_try(job, opened, "AT+CCHO=\"%s\"",
	       hex_encode(job->in->apdu.bytes, job->in->apdu.length, hex, true));
}

bool at_parse_apdu(const char *line, struct modem_apdu *response)
{
	struct at_fields fields;

	at_split(line, &fields);

	ssize_t length = at_bytes(fields.at[1], response->bytes, sizeof(response->bytes));
	int stated = at_int(fields.at[0]);

	response->length = (size_t)MAX(length, 0);
	/* It counts digits, and on a few modems bytes. Any other length means that some were lost.
	 */
	return length >= 2 && (stated == 2 * length || stated == length);
}

static void answered(struct at_job *job, const struct at_reply *reply)
{
	int channel = job->out->apdu.channel = job->in->apdu.channel;

	at_parsed(job, at_parse_apdu(at_line(reply, channel ? "+CGLA" : "+CSIM"), &job->out->apdu));
}

static void send_apdu(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_apdu *apdu = &job->in->apdu;
	char hex[2 * MODEM_APDU_MAX + 1];

	hex_encode(apdu->bytes, apdu->length, hex, true);
	if (apdu->channel)
		at_ask(job, answered, "AT+CGLA=%d,%zu,\"%s\"", apdu->channel, strlen(hex), hex);
	else
		at_ask(job, answered, "AT+CSIM=%zu,\"%s\"", strlen(hex), hex);
}

static void close_channel(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CCHC=%d", job->in->number);
}

const struct at_operation at_apdu_operations[] = {
	{ MODEM_OPEN_CHANNEL, NULL, open_channel, CARD_SECONDS, .flags = AT_BARE },
	{ MODEM_SEND_APDU, NULL, send_apdu, CARD_SECONDS },
	{ MODEM_CLOSE_CHANNEL, NULL, close_channel, CARD_SECONDS },
	{ 0 },
};
