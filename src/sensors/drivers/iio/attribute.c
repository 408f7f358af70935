#include "sensors/drivers/iio/attribute.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/text.h"

#define NUMBER_LIMIT 1e18
#define SEPARATORS " \t\n,[]()"

bool attribute_exists(int directory, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);

	return !faccessat(directory, name, F_OK, 0);
}

int attribute_read(int directory, char *out, size_t size, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);
	int error = file_read_text(directory, name, out, size);

	if (error)
		*out = '\0';
	return error;
}

int attribute_read_number(int directory, double *value, const char *format, ...)
{
	ATTRIBUTE_FORMAT_NAME(name, format);
	char text[64];

	return file_read_text(directory, name, text, sizeof(text))
		       ?: text_to_double(text, -NUMBER_LIMIT, NUMBER_LIMIT, value);
}

/* Never negative. Printed as integers, because the kernel wants a point in any locale. */
char *attribute_format_number(double value, char out[static ATTRIBUTE_NUMBER_MAX])
{
	int64_t millionths = llround(fmin(fmax(value, 0), 1e12) * 1e6);

	text_format(out, ATTRIBUTE_NUMBER_MAX, "%" PRId64 ".%06" PRId64, millionths / 1000000,
		    millionths % 1000000);
	if (millionths % 1000000 == 0)
		*strchr(out, '.') = '\0';
	return out;
}

/* Drops the last word of the modifier, or else the index. False if only the type is left. */
static bool generalize(char *channel)
{
	char *end = strrchr(channel, '_') ?: strpbrk(channel, "0123456789");

	if (end)
		*end = '\0';
	return end != NULL;
}

bool attribute_find(int directory, const char *channel, const char *attribute,
		    char name[static ATTRIBUTE_NAME_MAX])
{
	char stem[ATTRIBUTE_NAME_MAX];

	text_copy(stem, sizeof(stem), channel);
	do {
		text_format(name, ATTRIBUTE_NAME_MAX, "in_%s_%s", stem, attribute);
		if (attribute_exists(directory, "%s", name))
			return true;
	} while (generalize(stem));
	text_copy(name, ATTRIBUTE_NAME_MAX, attribute);
	return attribute_exists(directory, "%s", name);
}

double attribute_of_channel(int directory, const char *channel, const char *attribute,
			    double fallback)
{
	char name[ATTRIBUTE_NAME_MAX];
	double value = fallback;

	if (attribute_find(directory, channel, attribute, name))
		attribute_read_number(directory, &value, "%s", name);
	return value;
}

size_t attribute_parse_numbers(const char *text, double *numbers, size_t capacity)
{
	size_t count = 0;

	while (count < capacity) {
		char word[64];

		text += strspn(text, SEPARATORS);

		size_t length = strcspn(text, SEPARATORS);

		if (length >= sizeof(word))
			break;
		text_copy(word, length + 1, text);
		if (text_to_double(word, -NUMBER_LIMIT, NUMBER_LIMIT, &numbers[count]))
			break;
		text += length;
		count++;
	}
	return count;
}
