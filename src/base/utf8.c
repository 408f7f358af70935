#include "base/utf8.h"

#include <errno.h>
#include <string.h>

/* By the number of continuation bytes. */
static const uint8_t lead_bits[] = { 0x00, 0xC0, 0xE0, 0xF0 };
static const uint32_t smallest[] = { 0, 0x80, 0x800, 0x10000 };

static bool is_scalar(uint32_t character)
{
	return character <= 0x10FFFF && !utf16_is_high(character) && !utf16_is_low(character);
}

int32_t utf8_next(const char **text)
{
	const uint8_t *bytes = (const uint8_t *)(*text)++;
	size_t extra = (size_t)(bytes[0] >= 0xC0) + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);
	uint32_t character = bytes[0] ^ lead_bits[extra];

	if (!extra)
		return character < 0x80 ? (int32_t)character : -EILSEQ;
	for (size_t i = 1; i <= extra; i++) {
		if ((bytes[i] & 0xC0) != 0x80)
			return -EILSEQ;
		character = character << 6 | (bytes[i] & 0x3F);
	}
	if (character < smallest[extra] || !is_scalar(character))
		return -EILSEQ;
	*text += extra;
	return (int32_t)character;
}

size_t utf8_encode(uint32_t character, char out[static UTF8_MAX_BYTES])
{
	size_t extra = 0;

	if (!is_scalar(character))
		character = UNICODE_REPLACEMENT;
	while (extra < 3 && character >= smallest[extra + 1])
		extra++;
	for (size_t i = extra; i > 0; i--, character >>= 6)
		out[i] = (char)(0x80 | (character & 0x3F));
	out[0] = (char)(lead_bits[extra] | character);
	return extra + 1;
}

bool utf8_valid(const char *text)
{
	while (*text)
		if (utf8_next(&text) < 0)
			return false;
	return true;
}

void utf8_make_printable(char *text, const char *keep)
{
	while (*text) {
		const char *end = text;
		int32_t character = utf8_next(&end);
		bool control = character < 0x20 || (character >= 0x7F && character < 0xA0);
		size_t length = (size_t)(end - text);

		if (control && !strchr(keep, *text))
			memset(text, '?', length);
		text += length;
	}
}
