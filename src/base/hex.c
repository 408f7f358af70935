#include "base/hex.h"

#include <errno.h>
#include <string.h>

int hex_digit(char character)
{
	if (character >= '0' && character <= '9')
		return character - '0';
	character |= 0x20;
	return character >= 'a' && character <= 'f' ? character - 'a' + 10 : -1;
}

ssize_t hex_decode(const char *text, size_t length, uint8_t *out, size_t capacity)
{
	if (length % 2)
		return -EINVAL;
	for (size_t i = 0; i < length / 2; i++) {
		int high = hex_digit(text[2 * i]), low = hex_digit(text[2 * i + 1]);

		if (high < 0 || low < 0)
			return -EINVAL;
		if (i == capacity)
			return -EMSGSIZE;
		out[i] = (uint8_t)(high << 4 | low);
	}
	return (ssize_t)(length / 2);
}

ssize_t hex_decode_loose(const char *text, uint8_t *out, size_t capacity)
{
	static const char separators[] = " \t\r\n:,-\"'";
	size_t count = 0;

	while (*(text += strspn(text, separators))) {
		if ((text[0] == '0' || text[0] == '\\') && (text[1] | 0x20) == 'x')
			text += 2;

		size_t length = strspn(text, "0123456789abcdefABCDEF");
		ssize_t decoded = hex_decode(text, length, out + count, capacity - count);

		if (decoded <= 0)
			return decoded ? decoded : -EINVAL;
		count += (size_t)decoded;
		text += length;
	}
	return (ssize_t)count;
}

char *hex_encode(const void *bytes, size_t length, char *out, bool upper_case)
{
	const char *digits = upper_case ? "0123456789ABCDEF" : "0123456789abcdef";
	const uint8_t *in = bytes;

	for (size_t i = 0; i < length; i++) {
		out[2 * i] = digits[in[i] >> 4];
		out[2 * i + 1] = digits[in[i] & 0xF];
	}
	out[2 * length] = '\0';
	return out;
}
