/* USSD. */
#include "modem/codec/ussd.h"

#include "base/hex.h"
#include "modem/core/values.h"
#include "modem/drivers/at/at.h"

static void send_ussd(struct at_job *job, const struct at_reply *reply)
{
	const char *text = job->in->text;
	char string[AT_ESCAPED_SIZE(USSD_SEPTETS_MAX + 1)];
	uint8_t octets[USSD_OCTETS_MAX], coding = USSD_CODING_UCS2;
	ssize_t length;

	if (job->at->profile->packed_ussd) {
		length = ussd_encode(text, &coding, octets);
	} else if (!modem_is_ascii(text)) {
		length = ucs2_from_text(text, octets, sizeof(octets));
	} else {
		at_ask(job, at_done, "AT+CUSD=1,\"%s\",%d", at_escape(text, string, sizeof(string)),
		       USSD_CODING_GSM7);
		return;
	}
	if (length < 0)
		at_reject(job, MODEM_ERROR_INVALID,
			  "a USSD string beyond ASCII has up to 80 characters");
	else
		at_ask(job, at_done, "AT+CUSD=1,\"%s\",%d",
		       hex_encode(octets, (size_t)length, string, true), coding);
}

const struct at_operation at_ussd_operations[] = {
	{ MODEM_SEND_USSD, NULL, send_ussd, AT_SERVICE_SECONDS, .flags = AT_SLOW },
	{ MODEM_CANCEL_USSD, "AT+CUSD=2", at_done, 10 },
	{ 0 },
};
