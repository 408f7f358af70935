#include "cli/report.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "base/utf8.h"

bool report_as_json;

static void *or_exit(void *allocated)
{
	if (!allocated)
		exit(log_fail(EXIT_FAILURE, "out of memory"));
	return allocated;
}

static struct json_object *add(struct json_object *parent, const char *key,
			       struct json_object *value)
{
	if (key)
		json_object_object_add(parent, key, value);
	else
		json_object_array_add(parent, value);
	return value;
}

void report_string(struct json_object *parent, const char *key, const char *text)
{
	if (!text) {
		add(parent, key, NULL);
		return;
	}

	autofree char *valid = or_exit(malloc(3 * strlen(text) + UTF8_MAX_BYTES));
	size_t length = 0;

	while (*text)
		length += utf8_encode((uint32_t)utf8_next(&text), valid + length);
	add(parent, key, or_exit(json_object_new_string_len(valid, (int)length)));
}

void report_format(struct json_object *parent, const char *key, const char *format, ...)
{
	char *text;
	va_list arguments;

	va_start(arguments, format);
	if (vasprintf(&text, format, arguments) < 0)
		text = NULL;
	va_end(arguments);
	report_string(parent, key, or_exit(text));
	free(text);
}

void report_hex(struct json_object *parent, const char *key, const void *bytes, size_t length)
{
	autofree char *text = or_exit(malloc(2 * length + 1));

	report_string(parent, key, hex_encode(bytes, length, text, false));
}

void report_int(struct json_object *parent, const char *key, int64_t value)
{
	add(parent, key, or_exit(json_object_new_int64(value)));
}

void report_uint(struct json_object *parent, const char *key, uint64_t value)
{
	add(parent, key, or_exit(json_object_new_uint64(value)));
}

void report_bool(struct json_object *parent, const char *key, bool value)
{
	add(parent, key, or_exit(json_object_new_boolean(value)));
}

char *float_to_text(float value, char out[static FLOAT_TEXT_MAX])
{
	for (int digits = 6; digits <= 9; digits++) {
		text_format(out, FLOAT_TEXT_MAX, "%.*g", digits, (double)value);
		if (strtof(out, NULL) == value)
			break;
	}
	return out;
}

static void add_real(struct json_object *parent, const char *key, double value, const char *text)
{
	add(parent, key, isfinite(value) ? or_exit(json_object_new_double_s(value, text)) : NULL);
}

void report_float(struct json_object *parent, const char *key, float value)
{
	char text[FLOAT_TEXT_MAX];

	add_real(parent, key, value, float_to_text(value, text));
}

void report_double(struct json_object *parent, const char *key, double value)
{
	char text[32];

	text_format(text, sizeof(text), "%.15g", value);
	add_real(parent, key, value, text);
}

struct json_object *report_object(struct json_object *parent, const char *key)
{
	return add(parent, key, or_exit(json_object_new_object()));
}

struct json_object *report_array(struct json_object *parent, const char *key)
{
	return add(parent, key, or_exit(json_object_new_array()));
}

static bool fits_one_line(struct json_object *value)
{
	if (!json_object_is_type(value, json_type_array))
		return !json_object_is_type(value, json_type_object);
	for (size_t i = 0; i < json_object_array_length(value); i++) {
		enum json_type type = json_object_get_type(json_object_array_get_idx(value, i));

		if (type == json_type_object || type == json_type_array)
			return false;
	}
	return true;
}

static void print_inline(struct json_object *value)
{
	if (json_object_is_type(value, json_type_array)) {
		for (size_t i = 0; i < json_object_array_length(value); i++) {
			fputs(i ? ", " : "", stdout);
			print_inline(json_object_array_get_idx(value, i));
		}
		return;
	}

	autofree char *text = or_exit(strdup(value ? json_object_get_string(value) : "-"));

	utf8_make_printable(text, "\n\t");
	fputs(text, stdout);
}

/* `indented`: the first line's indentation is already there, as a list item's dash. */
static void print_text(struct json_object *value, int indent, bool indented)
{
	if (fits_one_line(value)) {
		print_inline(value);
		putchar('\n');
	} else if (json_object_is_type(value, json_type_array)) {
		for (size_t i = 0; i < json_object_array_length(value); i++, indented = false) {
			printf("%*s- ", indented ? 0 : indent, "");
			print_text(json_object_array_get_idx(value, i), indent + 2, true);
		}
	} else {
		json_object_object_foreach(value, key, member) {
			printf("%*s%s:%c", indented ? 0 : indent, "", key,
			       fits_one_line(member) ? ' ' : '\n');
			print_text(member, indent + 2, false);
			indented = false;
		}
		if (indented)
			putchar('\n');
	}
}

void report_print(struct json_object *tree)
{
	if (report_as_json)
		puts(json_object_to_json_string_ext(tree, JSON_C_TO_STRING_NOSLASHESCAPE));
	else
		print_text(tree, 0, false);
	json_object_put(tree);
}
