#include "modem/drivers/at/lines.h"

#include <string.h>

#include "modem/drivers/at/fields.h"

/* The text of a USSD may hold quotes of its own, so it is whole when it ends in `"` or `",15`. */
static bool ussd_is_open(const char *line)
{
	const char *first = strchr(line, '"'), *last = strrchr(line, '"');

	return first && (first == last || last[1 + strspn(last + 1, ", 0123456789")]);
}

/* Only these strings come from the network. Elsewhere, a lone quote is noise. */
static bool continues(struct at_lines *lines)
{
	lines->text[lines->length] = '\0';
	if (at_values(lines->text, "+CUSD"))
		return ussd_is_open(lines->text);
	return lines->in_quotes && at_values(lines->text, "+COPS");
}

bool at_lines_held(const struct at_lines *lines)
{
	return memchr(lines->text, '\n', lines->length) || memchr(lines->text, '\r', lines->length);
}

const char *at_lines_flush(struct at_lines *lines)
{
	size_t length = lines->overlong ? 0 : lines->length;

	lines->length = 0;
	lines->cut = lines->after_noise;
	lines->in_quotes = lines->overlong = lines->after_noise = false;
	while (length && strchr(" \t\r\n", lines->text[length - 1]))
		length--;
	lines->text[length] = '\0';
	return length ? lines->text : NULL;
}

/* Only a string of a line that has a name can hold more than printable ASCII. */
static bool is_noise(struct at_lines *lines, uint8_t byte)
{
	if ((byte >= ' ' && byte < 0x7F) || byte == '\t')
		return false;
	lines->text[lines->length] = '\0';
	if (at_values(lines->text, "+CUSD"))
		return !ussd_is_open(lines->text);
	return !lines->in_quotes || !at_name_length(lines->text);
}

const char *at_lines_push(struct at_lines *lines, uint8_t byte)
{
	if (byte == '\r' || byte == '\n') {
		if (lines->overlong || !continues(lines))
			return at_lines_flush(lines);
	} else if (is_noise(lines, byte)) {
		/* What came before belongs to the noise; what follows may be a line of its own. */
		lines->length = 0;
		lines->in_quotes = false;
		lines->noise = lines->after_noise = true;
		return NULL;
	} else if (!lines->length && (byte == ' ' || byte == '\t')) {
		return NULL;
	}

	if (lines->length == AT_LINE_MAX - 1) {
		lines->noise = lines->overlong = true;
		return NULL;
	}
	lines->in_quotes ^= byte == '"';
	/* The GSM alphabet has its at sign there. */
	lines->text[lines->length++] = (char)(byte ? byte : '@');
	return NULL;
}
