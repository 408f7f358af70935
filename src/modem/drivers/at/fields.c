#include "modem/drivers/at/fields.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/hex.h"
#include "base/text.h"
#include "modem/codec/alphabet.h"
#include "modem/core/values.h"

#define SPACES " \t\r\n"

size_t at_name_length(const char *text)
{
	size_t length = 1;

	if (!*text || !strchr("+%^_$*#@!~", *text) || !isalpha((uint8_t)text[1]))
		return 0;
	while (isalnum((uint8_t)text[length]) || text[length] == '_')
		length++;
	return length;
}

static const char *after_name(const char *line, size_t length)
{
	line += length + strspn(line + length, " ");
	return length && *line == ':' ? line + 1 + strspn(line + 1, " ") : NULL;
}

const char *at_values(const char *line, const char *name)
{
	size_t length = strlen(name);

	return strncasecmp(line, name, length) == 0 ? after_name(line, length) : NULL;
}

static struct at_field trimmed(struct at_field field)
{
	for (; field.length && strchr(SPACES, *field.text); field.length--)
		field.text++;
	while (field.length && strchr(SPACES, field.text[field.length - 1]))
		field.length--;
	return field;
}

const char *at_field_read(const char *text, struct at_field *field)
{
	text += strspn(text, SPACES);
	if (*text != '"') {
		size_t length = strcspn(text, ",)");

		*field = trimmed((struct at_field){ text, length });
		return text + length;
	}

	/* Modems do not escape quotes, so only one in front of a separator closes the string. */
	for (const char *quote = ++text; (quote = strchr(quote, '"')); quote++) {
		const char *next = quote + 1 + strspn(quote + 1, SPACES);

		if (strchr(",)", *next)) {
			*field = (struct at_field){ text, (size_t)(quote - text), true };
			return next;
		}
	}
	*field = (struct at_field){ text, strlen(text), true };
	return text + field->length;
}

void at_split(const char *line, struct at_fields *fields)
{
	const char *values = after_name(line, at_name_length(line));
	const char *at = values ? values : line;

	for (size_t i = 0; i < AT_FIELDS_MAX; i++)
		fields->at[i] = (struct at_field){ "" };
	for (fields->count = 0; fields->count < AT_FIELDS_MAX; at++) {
		at = at_field_read(at, &fields->at[fields->count++]);
		if (*at != ',')
			break;
	}
}

int at_int(struct at_field field)
{
	int value = 0;

	field = trimmed(field);
	if (!field.length || field.length > 9)
		return MODEM_UNKNOWN;
	for (size_t i = 0; i < field.length; i++) {
		if (!isdigit((uint8_t)field.text[i]))
			return MODEM_UNKNOWN;
		value = value * 10 + field.text[i] - '0';
	}
	return value;
}

int64_t at_hex(struct at_field field)
{
	int64_t value = 0;

	field = trimmed(field);
	if (field.length > 2 && strncasecmp(field.text, "0x", 2) == 0)
		field = (struct at_field){ field.text + 2, field.length - 2 };
	if (!field.length || field.length > 15)
		return MODEM_UNKNOWN;
	for (size_t i = 0; i < field.length; i++) {
		/* Some Qualcomm firmware pads each byte with a space. */
		int digit = field.text[i] == ' ' ? 0 : hex_digit(field.text[i]);

		if (digit < 0)
			return MODEM_UNKNOWN;
		value = value << 4 | digit;
	}
	return value;
}

bool at_is(struct at_field field, const char *text)
{
	return field.length == strlen(text) && strncasecmp(field.text, text, field.length) == 0;
}

ssize_t at_bytes(struct at_field field, uint8_t *out, size_t capacity)
{
	field = trimmed(field);
	return hex_decode(field.text, field.length, out, capacity);
}

void at_text(struct at_field field, char *out, size_t size)
{
	modem_text_from_bytes(out, size, field.text, field.length);
	/* Few modems escape at all, so only the two characters that must be are taken as such. */
	for (char *at = out; field.quoted && (at = strchr(at, '\\')); at++) {
		if (strncmp(at + 1, "22", 2) != 0 && strncasecmp(at + 1, "5C", 2) != 0)
			continue;
		*at = at[1] == '2' ? '"' : '\\';
		memmove(at + 1, at + 3, strlen(at + 3) + 1);
	}
}

/* Printable Latin, Greek or Cyrillic; or CJK, if a hex letter shows that this is no number. */
static bool is_ucs2_label(struct at_field field, const uint8_t *bytes, size_t length)
{
	bool has_letter = strspn(field.text, "0123456789") < field.length;

	if (length < 4 || length % 2)
		return false;
	for (size_t i = 0; i < length; i += 2) {
		unsigned int unit = (unsigned int)bytes[i] << 8 | bytes[i + 1];

		if (!(unit >= 0x20 && unit < 0x7F) &&
		    !(has_letter &&
		      ((unit >= 0xA0 && unit < 0x700) || (unit >= 0x3000 && unit < 0xA000))))
			return false;
	}
	return true;
}

void at_label(struct at_field field, char *out, size_t size)
{
	uint8_t bytes[2 * MODEM_NAME_SIZE];
	ssize_t length = at_bytes(field, bytes, sizeof(bytes));

	field = trimmed(field);
	if (length > 0 && is_ucs2_label(field, bytes, (size_t)length))
		ucs2_to_text(bytes, (size_t)length, out, size);
	else
		at_text(field, out, size);
}

void at_number(struct at_field field, int type, char *out, size_t size)
{
	char number[MODEM_NUMBER_SIZE];

	/* "00" also starts a number that is dialled abroad, but none of those has 20 digits. */
	if (field.length >= 20 || memchr(field.text, 'B', field.length))
		at_label(field, number, sizeof(number));
	else
		at_text(trimmed(field), number, sizeof(number));

	bool international = type >= 0 && (type & 0x70) == 0x10;

	text_format(out, size, "%s%s", international && isdigit((uint8_t)*number) ? "+" : "",
		    number);
}

char *at_escape(const char *text, char *out, size_t size)
{
	size_t used = 0;

	for (; *text && used + 3 < size; text++) {
		/* A modem may ignore the eighth bit (V.250, 5.1). */
		int seen = *text & 0x7F;

		if (seen < ' ' || strchr("\"\\;", seen))
			used += (size_t)snprintf(out + used, 4, "\\%02X", (uint8_t)*text);
		else
			out[used++] = *text;
	}
	out[used] = '\0';
	return out;
}
