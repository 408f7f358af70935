#include "base/utf8.h"
#include "modem/codec/sms/concat.h"
#include "modem/codec/ussd.h"
#include "tests/fuzz/fuzz.h"

static void check_joined(const struct sms_joined *message, void *context)
{
	fuzz_check(utf8_valid(message->text));
}

static void check_message(const struct sms *sms)
{
	char text[SMS_TEXT_SIZE], text_again[SMS_TEXT_SIZE];
	uint8_t pdu[SMS_PDU_MAX];
	ssize_t length = sms_encode(sms, pdu);
	struct sms again;

	sms_text(sms, text);
	fuzz_check(utf8_valid(text) && utf8_valid(sms->address.text));
	if (length < 0)
		return;
	fuzz_check(!sms_decode(pdu, (size_t)length, &again, NULL));
	sms_text(&again, text_again);
	fuzz_check(!strcmp(text, text_again));
}

/* The input is PDUs, each behind its length. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct sms_joiner *joiner = sms_joiner_new(check_joined, NULL);
	struct reader in = reader_from(data, size);

	while (reader_left(&in)) {
		struct reader pdu = reader_slice(&in, reader_u8(&in));
		char text[USSD_TEXT_SIZE];
		struct sms sms;

		if (pdu.left && ussd_decode(*pdu.at, pdu.at + 1, pdu.left - 1, text) >= 0)
			fuzz_check(utf8_valid(text));
		if (!sms_decode(pdu.at, pdu.left, &sms, NULL)) {
			check_message(&sms);
			sms_joiner_add(joiner, &sms);
		}
	}
	sms_joiner_flush(joiner);
	sms_joiner_free(joiner);
	return 0;
}
