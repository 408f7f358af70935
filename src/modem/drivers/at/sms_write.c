/* Copying a message to the SIM. */
#include "base/hex.h"
#include "modem/drivers/at/sms_card.h"

#define WRITE_SECONDS 25

static void written(struct at_job *job, const struct at_reply *reply)
{
	job->out->number = at_reply_int(reply, "+CMGW", 0);
	if (job->out->number < 0) {
		at_finish(job, MODEM_ERROR_BAD_REPLY);
		return;
	}
	job->has_outcome = true;
	job->at->known.card.from_zero |= !job->out->number;
	/* Which record that is may show only now that the SIM holds a message. */
	if (job->at->known.card.surveyed)
		at_finish(job, MODEM_OK);
	else
		at_card_survey(job, at_done);
}

static void write_message(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_pdu *pdu = &job->in->sms.pdu;

	hex_encode(pdu->bytes, pdu->length, job->command.payload, true);
	at_ask(job, written, "AT+CMGW=%zu,%d", pdu->length - 1 - pdu->bytes[0],
	       job->in->sms.status);
}

/* The second storage is the one that is written to, which no other request does. */
static void choose_card(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, write_message, "AT+CPMS=\"SM\",\"SM\"");
}

const struct at_operation at_sms_write_operations[] = {
	{ MODEM_WRITE_SMS, "AT+CMGF=0", choose_card, WRITE_SECONDS },
	{ 0 },
};
