#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define NUMBER_MAX_BYTES 128

bool text_copy(char *out, size_t size, const char *text)
{
	size_t length = strnlen(text, size - 1);
	bool whole = !text[length];

	memmove(out, text, length);
	out[length] = '\0';
	return whole;
}

bool text_format(char *out, size_t size, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	int length = vsnprintf(out, size, format, arguments);
	va_end(arguments);
	return length >= 0 && (size_t)length < size;
}

char *text_trim(char *text)
{
	size_t length = strlen(text);

	while (length && isspace((unsigned char)text[length - 1]))
		text[--length] = '\0';
	while (isspace((unsigned char)*text))
		text++;
	return text;
}

const char *text_after(const char *text, const char *prefix)
{
	size_t length = strlen(prefix);

	return strncmp(text, prefix, length) ? NULL : text + length;
}

static bool consumed(const char *start, const char *end)
{
	return end != start && !end[strspn(end, " \t\r\n")];
}

int text_to_int(const char *text, int64_t min, int64_t max, int64_t *value)
{
	char *end;

	errno = 0;
	long long parsed = strtoll(text, &end, strpbrk(text, "xX") ? 16 : 10);

	if (!consumed(text, end))
		return -EINVAL;
	if (errno || parsed < min || parsed > max)
		return -ERANGE;
	*value = parsed;
	return 0;
}

int text_to_double(const char *text, double min, double max, double *value)
{
	char copy[NUMBER_MAX_BYTES], *end;

	if (!text_copy(copy, sizeof(copy), text))
		return -EINVAL;

	/* A program that loads one of our libraries may have chosen any locale. */
	char *point = strpbrk(copy, ".,");

	if (point)
		*point = *localeconv()->decimal_point;

	double parsed = strtod(copy, &end);

	if (!consumed(copy, end) || !isfinite(parsed))
		return -EINVAL;
	if (parsed < min || parsed > max)
		return -ERANGE;
	*value = parsed;
	return 0;
}

int text_to_bool(const char *text, bool *value)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", "0", "1" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++) {
		if (!strcasecmp(text, words[i])) {
			*value = i % 2;
			return 0;
		}
	}
	return -EINVAL;
}
