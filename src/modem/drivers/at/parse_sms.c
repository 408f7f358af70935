/*
 * PDUs and USSD strings. The latter come as plain text or as hex of UCS-2, of octets or of packed
 * septets, depending on the modem more than on the coding that it names.
 */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "modem/codec/ussd.h"
#include "modem/core/values.h"
#include "modem/drivers/at/parse.h"

/* So many octets are not printable by chance. */
#define CONVINCING_LENGTH 10
#define CODING_UCS2_WITH_LANGUAGE 0x11

static bool is_printable(uint8_t byte)
{
	return (byte >= ' ' && byte < 0x7F) || byte == '\r' || byte == '\n';
}

/* Most of its characters are in the first pages, which hold the alphabets of Europe and Arabic. */
static bool looks_like_ucs2(const uint8_t *bytes, size_t length)
{
	size_t plausible = 0;

	for (size_t i = 0; i + 1 < length; i += 2)
		plausible += bytes[i] ? bytes[i] >= 0x03 && bytes[i] <= 0x06
				      : is_printable(bytes[i + 1]) || bytes[i + 1] >= 0xA0;
	return length >= 4 && length % 2 == 0 && plausible * 2 * 5 >= length * 4;
}

/* Nine in ten are ASCII, whereas half the octets of packed text have the top bit set. */
static bool looks_like_octets(const uint8_t *bytes, size_t length)
{
	size_t printable = 0;

	for (size_t i = 0; i < length; i++)
		printable += is_printable(bytes[i]);
	return printable * 10 >= length * 9;
}

static bool looks_like_words(const char *text)
{
	size_t plain = 0, length = strlen(text);

	for (size_t i = 0; i < length; i++)
		plain += isalnum((uint8_t)text[i]) || strchr(" .,:*#+-\n", text[i]);
	return plain * 5 >= length * 4;
}

/* Text that was left in the GSM alphabet gives itself away by its low codes. */
static void octets_to_text(const uint8_t *bytes, size_t length, enum sms_encoding encoding,
			   char *text)
{
	bool low = false, high = false;

	for (size_t i = 0; i < length; i++) {
		low |= !is_printable(bytes[i]);
		high |= bytes[i] >= 0x80;
	}
	if (encoding == SMS_GSM7 && low && !high)
		gsm7_to_text(bytes, length, text, MODEM_TEXT_SIZE);
	else
		modem_text_from_bytes(text, MODEM_TEXT_SIZE, bytes, length);
}

static bool decode_hex(struct at_field field, int coding, bool packed, char *text)
{
	uint8_t bytes[2 * USSD_SEPTETS_MAX];
	ssize_t count = at_bytes(field, bytes, sizeof(bytes));
	size_t length = (size_t)count;
	uint8_t scheme = coding < 0 ? USSD_CODING_GSM7 : (uint8_t)coding;
	enum sms_encoding encoding = ussd_encoding(scheme);
	/* A short run of decimal digits is more likely a balance or a number than hex. */
	bool convincing =
		strspn(field.text, "0123456789") < field.length || length >= CONVINCING_LENGTH;

	if (count <= 0)
		return false;
	if ((encoding == SMS_UCS2 && length % 2 == 0) || looks_like_ucs2(bytes, length)) {
		size_t language = scheme == CODING_UCS2_WITH_LANGUAGE && bytes[0] > 0x06 ? 2 : 0;

		ucs2_to_text(bytes + language, length - language, text, MODEM_TEXT_SIZE);
		return true;
	}
	if (encoding == SMS_8BIT || (looks_like_octets(bytes, length) &&
				     (packed ? length >= CONVINCING_LENGTH : convincing))) {
		octets_to_text(bytes, length, encoding, text);
		return true;
	}
	return (packed || convincing) && ussd_decode(scheme, bytes, length, text) >= 0 &&
	       (packed || length >= 2 * CONVINCING_LENGTH || looks_like_words(text));
}

void at_parse_ussd_text(struct at_field field, int coding, bool packed,
			char text[static MODEM_TEXT_SIZE])
{
	if (!decode_hex(field, coding, packed, text))
		at_text(field, text, MODEM_TEXT_SIZE);
}

bool at_parse_ussd(const char *line, bool packed, struct at_ussd *out)
{
	const char *first = strchr(line, '"'), *last = strrchr(line, '"');
	struct at_fields fields;

	at_split(line, &fields);
	out->state = at_int(fields.at[0]);
	if (first != last) {
		/* The text may hold quotes and commas of its own. */
		fields.at[1] = (struct at_field){ first + 1, (size_t)(last - first - 1), true };
		at_field_read(last + 1 + strspn(last + 1, ", "), &fields.at[2]);
	}
	out->coding = at_int(fields.at[2]);
	out->has_text = fields.at[1].quoted || fields.at[1].length;
	at_parse_ussd_text(fields.at[1], out->coding, packed, out->text);
	return out->state >= 0;
}

bool at_parse_pdu(const char *header, const char *line, struct modem_pdu *out)
{
	ssize_t length =
		at_bytes((struct at_field){ line, strlen(line) }, out->bytes, MODEM_PDU_MAX);
	struct at_fields fields;

	if (length < 2)
		return false;
	at_split(header, &fields);
	out->length = (size_t)length;

	/* Some count the SMSC field too, and some pad the PDU. None may lose a part of it. */
	int expected = at_int(fields.at[fields.count - 1]);
	int tpdu_length = (int)length - 1 - out->bytes[0];

	return tpdu_length > 0 && (tpdu_length >= expected || length == expected);
}

bool at_parse_ranges(const char *line, struct at_ranges *out)
{
	const char *at = strchr(line, ':');
	bool inside = false;

	*out = (struct at_ranges){ 0 };
	while (at && *at && out->count < ARRAY_SIZE(out->values)) {
		char *end;

		if (!isdigit((uint8_t)*at)) {
			inside = *at == '(' || (inside && *at != ')');
			out->count += *at++ == ',' && !inside;
			continue;
		}

		unsigned long first = strtoul(at, &end, 10),
			      last = *end == '-' ? strtoul(end + 1, &end, 10) : first;

		for (; first <= MIN(last, 31); first++)
			out->values[out->count] |= 1u << first;
		at = end;
	}
	out->count = MIN(out->count + 1, ARRAY_SIZE(out->values));
	return out->values[0] && out->count >= 2;
}
