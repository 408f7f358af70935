#include "modem/codec/ussd.h"

#include <errno.h>
#include <string.h>

#include "base/utf8.h"

/* The text starts with its language: two letters and a CR, or the two packed into two octets. */
#define CODING_GSM7_WITH_LANGUAGE 0x10
#define CODING_UCS2_WITH_LANGUAGE 0x11

enum sms_encoding ussd_encoding(uint8_t coding)
{
	static const enum sms_encoding alphabets[] = { SMS_GSM7, SMS_8BIT, SMS_UCS2, SMS_GSM7 };
	unsigned int group = coding >> 4;

	if (coding == CODING_UCS2_WITH_LANGUAGE)
		return SMS_UCS2;
	if ((group >= 0x4 && group <= 0x7) || group == 0x9)
		return alphabets[coding >> 2 & 3];
	return group == 0xF && coding & 0x04 ? SMS_8BIT : SMS_GSM7;
}

ssize_t ussd_encode(const char *text, uint8_t *coding, uint8_t octets[static USSD_OCTETS_MAX])
{
	uint8_t septets[USSD_SEPTETS_MAX + 1];
	ssize_t result = gsm7_from_text(text, septets, USSD_SEPTETS_MAX);
	size_t count = (size_t)result;

	*coding = result == -EILSEQ ? USSD_CODING_UCS2 : USSD_CODING_GSM7;
	if (result < 0)
		return result == -EILSEQ ? ucs2_from_text(text, octets, USSD_OCTETS_MAX) : result;

	/* Seven spare bits would read as '@', so a CR fills them; a real CR there is doubled. */
	if (count % 8 == 7 || (count && count % 8 == 0 && septets[count - 1] == '\r'))
		septets[count++] = '\r';
	memset(octets, 0, USSD_OCTETS_MAX);
	gsm7_pack(septets, count, octets, 0);
	return (ssize_t)gsm7_packed_length(count);
}

static size_t packed_to_text(const uint8_t *octets, size_t length, size_t skipped, char *text)
{
	uint8_t septets[USSD_SEPTETS_MAX];
	size_t count = length * 8 / 7;

	gsm7_unpack(octets, 0, count, septets);
	if (count && count % 8 == 0 && septets[count - 1] == '\r')
		count--;
	skipped = MIN(skipped, count);
	return gsm7_to_text(septets + skipped, count - skipped, text, USSD_TEXT_SIZE);
}

static size_t latin1_to_text(const uint8_t *octets, size_t length, char *text)
{
	size_t written = 0;

	for (size_t i = 0; i < length; i++) {
		if (octets[i])
			written += utf8_encode(octets[i], text + written);
	}
	text[written] = '\0';
	return written;
}

ssize_t ussd_decode(uint8_t coding, const uint8_t *octets, size_t length,
		    char text[static USSD_TEXT_SIZE])
{
	if (length > USSD_OCTETS_MAX)
		return -EMSGSIZE;
	if (ussd_encoding(coding) == SMS_8BIT)
		return (ssize_t)latin1_to_text(octets, length, text);
	if (ussd_encoding(coding) == SMS_GSM7)
		return (ssize_t)packed_to_text(octets, length,
					       coding == CODING_GSM7_WITH_LANGUAGE ? 3 : 0, text);

	size_t skipped = coding == CODING_UCS2_WITH_LANGUAGE ? MIN(length, 2) : 0;

	return (ssize_t)ucs2_to_text(octets + skipped, length - skipped, text, USSD_TEXT_SIZE);
}
