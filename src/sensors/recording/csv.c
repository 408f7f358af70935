#include "sensors/recording/csv.h"

#include <errno.h>
#include <float.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"

#define NO_BREAK_SPACE "\xC2\xA0"
#define MINUS_SIGN "\xE2\x88\x92"

/* This many digits, and powers of ten up to there, are exact in a double. */
#define EXACT_DIGITS 15

static bool is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static size_t padding_length(const char *text, char delimiter)
{
	const char *at = text;

	for (;;) {
		if (*at == ' ' || (*at == '\t' && delimiter != '\t'))
			at++;
		else if (at[0] == NO_BREAK_SPACE[0] && at[1] == NO_BREAK_SPACE[1])
			at += 2;
		else
			return (size_t)(at - text);
	}
}

static char *before_padding(const char *start, char *end)
{
	for (;;) {
		if (end > start && is_blank(end[-1]))
			end--;
		else if (end - start >= 2 && !memcmp(end - 2, NO_BREAK_SPACE, 2))
			end -= 2;
		else
			return end;
	}
}

/* From an opening quote to the one that closes it, or to the end of the text. */
static size_t quoted_length(const char *text)
{
	size_t length = 1;

	while (text[length] && (text[length] != '"' || text[length + 1] == '"'))
		length += text[length] == '"' ? 2 : 1;
	return length;
}

static size_t plain_length(const char *text, char delimiter)
{
	size_t length = 0;

	while (text[length] && text[length] != delimiter)
		length++;
	return length;
}

bool csv_continues(const char *text, char delimiter)
{
	if (!strchr(text, '"'))
		return false;
	do {
		text += padding_length(text, delimiter);
		if (*text == '"') {
			text += quoted_length(text);
			if (!*text)
				return true;
		}
		text += plain_length(text, delimiter);
	} while (*text++);
	return false;
}

/* Terminates the cell at `*text`, and moves that to the next cell or to NULL. */
static char *take_cell(char **text, char delimiter)
{
	char *start = *text + padding_length(*text, delimiter);
	char *quote = *start == '"' ? start + quoted_length(start) : NULL;
	char *end = quote ?: start;

	end += plain_length(end, delimiter);
	*text = *end ? end + 1 : NULL;
	end = before_padding(start, end);

	/* Doubled quotes stay so: no name or number holds one. */
	if (quote && end == quote + 1) {
		*quote = '\0';
		start += 1 + padding_length(start + 1, '\0');
		end = before_padding(start, quote);
	}
	*end = '\0';
	return start;
}

int csv_split(char *text, char delimiter, struct csv_row *row)
{
	row->count = 0;
	for (size_t column = 0; text; column++) {
		const char *cell = take_cell(&text, delimiter);

		if (column < CSV_MAX_COLUMNS)
			row->cells[column] = cell;
		if (*cell)
			row->count = column + 1;
	}
	return row->count > CSV_MAX_COLUMNS ? -E2BIG : 0;
}

/* Nearly every cell is a few digits around a mark, which needs no strtod. */
static bool parse_short_decimal(const char *text, double *value, char *mark)
{
	static const double powers[EXACT_DIGITS + 1] = { 1e0,  1e1,  1e2,  1e3, 1e4,  1e5,
							 1e6,  1e7,  1e8,  1e9, 1e10, 1e11,
							 1e12, 1e13, 1e14, 1e15 };
	unsigned int digits = 0, whole_digits = 0;
	int64_t mantissa = 0;

	for (; *text; text++) {
		if (*text >= '0' && *text <= '9' && digits < EXACT_DIGITS) {
			mantissa = mantissa * 10 + (*text - '0');
			digits++;
		} else if ((*text == '.' || *text == ',') && !*mark) {
			*mark = *text;
			whole_digits = digits;
		} else {
			return false;
		}
	}
	*value = (double)mantissa / powers[*mark ? digits - whole_digits : 0];
	return digits > 0;
}

static int parse_any_number(const char *text, double *value, char *mark)
{
	if (!strcasecmp(text, "nan")) {
		*value = NAN;
		return 0;
	}
	if (!strcasecmp(text, "inf") || !strcasecmp(text, "infinity")) {
		*value = INFINITY;
		return 0;
	}
	if (!strcspn(text, "+-") || text[strspn(text, "0123456789.,eE+-")])
		return -EINVAL;
	*mark = text[strcspn(text, ".,")];
	return text_to_double(text, 0, DBL_MAX, value) ? -EINVAL : 0;
}

int csv_number(const char *cell, double *value, char *mark)
{
	bool negative = *cell == '-';

	if (negative || *cell == '+') {
		cell++;
	} else if (*cell == MINUS_SIGN[0] && text_after(cell, MINUS_SIGN)) {
		negative = true;
		cell += strlen(MINUS_SIGN);
	}

	*mark = '\0';
	if (!parse_short_decimal(cell, value, mark) && parse_any_number(cell, value, mark))
		return -EINVAL;
	if (negative)
		*value = -*value;
	return 0;
}

bool csv_is_empty(const char *cell)
{
	return !*cell || !strcasecmp(cell, "null") || !strcasecmp(cell, "none") ||
	       !strcmp(cell, "NA");
}
