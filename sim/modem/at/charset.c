#include "sim/modem/at/charset.h"

#include "base/hex.h"
#include "base/text.h"
#include "base/utf8.h"

const char *const at_charset_names[CHARSETS] = {
	[CHARSET_IRA] = "IRA",	 [CHARSET_GSM] = "GSM",	   [CHARSET_HEX] = "HEX",
	[CHARSET_UCS2] = "UCS2", [CHARSET_UTF8] = "UTF-8",
};

static void write_encoded(struct writer *out, enum at_charset charset, const char *character)
{
	uint8_t bytes[UTF8_MAX_BYTES];
	ssize_t length = (ssize_t)strlen(character);

	if (charset == CHARSET_UCS2)
		length = ucs2_from_text(character, bytes, sizeof(bytes));
	else if (charset == CHARSET_GSM || charset == CHARSET_HEX)
		length = gsm7_from_text(character, bytes, sizeof(bytes));
	else if (charset == CHARSET_UTF8 || length == 1)
		memcpy(bytes, character, (size_t)length);
	else
		length = -1;
	if (length < 0)
		writer_u8(out, '?');
	else
		writer_bytes(out, bytes, (size_t)length);
}

char *at_charset_encode(enum at_charset charset, const char *text, char out[static AT_STRING_SIZE])
{
	bool as_hex = charset == CHARSET_HEX || charset == CHARSET_UCS2;
	uint8_t bytes[AT_STRING_SIZE / 2 - 1];
	struct writer encoded = writer_from(bytes, sizeof(bytes));
	char *end = out;

	while (*text) {
		char character[UTF8_MAX_BYTES + 1] = "";

		utf8_encode((uint32_t)utf8_next(&text), character);
		write_encoded(&encoded, charset, character);
	}
	for (size_t i = 0; i < encoded.length && end < out + AT_STRING_SIZE - 3; i++) {
		bool escaped = !as_hex && (!bytes[i] || bytes[i] == '"' || bytes[i] == '\\');

		if (escaped)
			*end++ = '\\';
		if (escaped || as_hex)
			end = hex_encode(&bytes[i], 1, end, true) + 2;
		else
			*end++ = (char)bytes[i];
	}
	*end = '\0';
	return out;
}

bool at_charset_decode(enum at_charset charset, const char *string, char out[static AT_STRING_SIZE])
{
	uint8_t bytes[AT_STRING_SIZE / 2];
	ssize_t length = hex_decode(string, strlen(string), bytes, sizeof(bytes));

	if (charset == CHARSET_IRA || charset == CHARSET_UTF8)
		return text_copy(out, AT_STRING_SIZE, string) && utf8_valid(out);
	if (charset == CHARSET_GSM)
		gsm7_to_text((const uint8_t *)string, strlen(string), out, AT_STRING_SIZE);
	else if (length < 0 || (charset == CHARSET_UCS2 && length % 2))
		return false;
	else if (charset == CHARSET_UCS2)
		ucs2_to_text(bytes, (size_t)length, out, AT_STRING_SIZE);
	else
		gsm7_to_text(bytes, (size_t)length, out, AT_STRING_SIZE);
	return true;
}
