#include "sensors/drivers/akm8976/settings.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"

#define NUMBERS_HEADING "//-----Int16-----//"
#define STRINGS_HEADING "//-----String-----//"
#define LINES_MAX 2000
#define KEY_NAME_SIZE 24
#define KEY_COUNT (sizeof(struct akm_values) / sizeof(int16_t))

/* A scalar, or a vector whose keys end in .x, .y and .z. */
struct member {
	const char *name;
	size_t offset, size;
};

#define MEMBER_OF(type, name, member)                                                   \
	{                                                                               \
		name, offsetof(struct type, member), sizeof(((struct type *)0)->member) \
	}
#define MEMBER(name, member) MEMBER_OF(akm_values, name, member)
#define ROW_MEMBER(name, member) MEMBER_OF(akm_table_row, name, member)

/* In the order of the file. */
static const struct member members[] = {
	MEMBER("STATUS_HDOEPRMS", status),
	MEMBER("HDA", current.dac),
	MEMBER("HDA_STATUS0", by_slider[0].dac),
	MEMBER("HDA_STATUS1", by_slider[1].dac),
	MEMBER("HGA", field_gain),
	MEMBER("HOF", current.offset),
	MEMBER("HOF_STATUS0", by_slider[0].offset),
	MEMBER("HOF_STATUS1", by_slider[1].offset),
	MEMBER("HSE", field_sensitivity),
	MEMBER("HDST", current.accuracy),
	MEMBER("HDST0", by_slider[0].accuracy),
	MEMBER("HDST1", by_slider[1].accuracy),
	MEMBER("KSTE", per_g_drift),
	MEMBER("ASE_EE", per_g_at_25c),
};

static const struct member row_members[] = {
	ROW_MEMBER("GAINDAC", gain_dac),
	ROW_MEMBER("SENS", per_g),
	ROW_MEMBER("OFFSET", offset),
	ROW_MEMBER("TEMPLEVEL", level),
};

/* `index` counts the values of struct akm_values. */
struct key {
	char name[KEY_NAME_SIZE];
	size_t index;
};

struct parser {
	struct akm_settings settings;
	struct key keys[KEY_COUNT];
	int16_t values[KEY_COUNT];
	bool given[KEY_COUNT];
	bool in_strings;
	char problem[2 * AKM_SETTINGS_LINE_MAX];
};

static struct key *add_keys(struct key *key, const char *prefix, size_t base,
			    const struct member *member)
{
	static const char *const axes[] = { ".x", ".y", ".z" };
	size_t count = member->size == sizeof(int16_t) ? 1 : ARRAY_SIZE(axes);

	for (size_t i = 0; i < count; i++, key++) {
		text_format(key->name, sizeof(key->name), "%s%s%s", prefix, member->name,
			    count > 1 ? axes[i] : "");
		key->index = (base + member->offset) / sizeof(int16_t) + i;
	}
	return key;
}

static void list_keys(struct key keys[static KEY_COUNT])
{
	for (size_t i = 0; i < ARRAY_SIZE(members); i++)
		keys = add_keys(keys, "", 0, &members[i]);
	for (size_t row = 0; row < AKM_TABLE_ROWS; row++) {
		size_t base =
			offsetof(struct akm_values, table) + row * sizeof(struct akm_table_row);
		char prefix[KEY_NAME_SIZE];

		text_format(prefix, sizeof(prefix), "TTBL%02zu_", row);
		for (size_t i = 0; i < ARRAY_SIZE(row_members); i++)
			keys = add_keys(keys, prefix, base, &row_members[i]);
	}
}

#define refuse(parser, ...) \
	(text_format((parser)->problem, sizeof((parser)->problem), __VA_ARGS__), false)

static bool keep_line(struct parser *parser, const char *line)
{
	struct akm_foreign_lines *lines =
		parser->in_strings ? &parser->settings.strings : &parser->settings.numbers;
	size_t room = sizeof(lines->text) - lines->length;

	if (!text_format(lines->text + lines->length, room, "%s\n", line))
		return refuse(parser, "there are more than %zu bytes of unknown lines",
			      sizeof(lines->text) - 1);
	lines->length += strlen(line) + 1;
	return true;
}

static bool set_value(struct parser *parser, const struct key *key, char *rest)
{
	int64_t value;

	rest = text_trim(rest);
	if (*rest != '=')
		return refuse(parser, "%s lacks its '='", key->name);
	if (text_to_int(rest + 1, INT16_MIN, INT16_MAX, &value) < 0)
		return refuse(parser, "%s must be a whole number from %d to %d, not '%s'",
			      key->name, INT16_MIN, INT16_MAX, rest + 1);
	if (parser->given[key->index] && parser->values[key->index] != value)
		return refuse(parser, "%s was already set, to %d", key->name,
			      parser->values[key->index]);
	parser->given[key->index] = true;
	parser->values[key->index] = (int16_t)value;
	return true;
}

static bool parse_line(struct parser *parser, char *line)
{
	line = text_trim(line);

	size_t length = strcspn(line, "= \t:;,");

	if (!strcasecmp(line, STRINGS_HEADING) || !strcasecmp(line, NUMBERS_HEADING)) {
		parser->in_strings = !strcasecmp(line, STRINGS_HEADING);
		return true;
	}
	for (size_t i = 0; i < KEY_COUNT; i++) {
		const struct key *key = &parser->keys[i];

		if (strlen(key->name) == length && !strncasecmp(key->name, line, length))
			return set_value(parser, key, line + length);
	}
	return !*line || keep_line(parser, line);
}

static void fill_slider_positions(struct parser *parser)
{
	const size_t count = sizeof(struct akm_field_calibration) / sizeof(int16_t);
	const size_t current = offsetof(struct akm_values, current) / sizeof(int16_t);
	const size_t first = offsetof(struct akm_values, by_slider) / sizeof(int16_t);

	for (size_t i = 0; i < AKM_SLIDER_POSITIONS * count; i++)
		if (!parser->given[first + i])
			parser->values[first + i] = parser->values[current + i % count];
}

int akm_settings_read(struct text_file *file, const char *name, struct akm_settings *settings)
{
	autofree struct parser *parser = calloc(1, sizeof(*parser));
	bool good = true;
	char *line;
	int result;

	if (!parser)
		return log_fail(-ENOMEM, "cannot read %s: out of memory", name);
	list_keys(parser->keys);
	while (good && (result = text_file_read_line(file, &line))) {
		if (result < 0)
			good = refuse(parser, "%s", text_file_strerror(result));
		else if (text_file_line_number(file) > LINES_MAX)
			good = refuse(parser, "settings have at most %d lines", LINES_MAX);
		else
			good = parse_line(parser, line);
	}
	if (!good)
		return log_fail(
			-EBADMSG,
			"%s:%lu: %s\nCorrect the line, or remove the file to calibrate anew.", name,
			text_file_line_number(file), parser->problem);
	fill_slider_positions(parser);
	memcpy(&parser->settings.values, parser->values, sizeof(parser->values));
	*settings = parser->settings;
	return 0;
}

int akm_settings_load(const char *path, struct akm_settings *settings)
{
	struct text_file *file;
	int error = text_file_open(path, AKM_SETTINGS_LINE_MAX, &file);

	if (error == -ENOENT)
		return error;
	if (error)
		return log_fail(error, "cannot read %s: %s", path, strerror(-error));
	error = akm_settings_read(file, path, settings);
	text_file_close(file);
	return error;
}

char *akm_settings_format(const struct akm_settings *settings)
{
	size_t size = sizeof(*settings) + KEY_COUNT * (KEY_NAME_SIZE + sizeof("=-32768\n"));
	char *text = malloc(size), *end = text;
	struct key keys[KEY_COUNT];
	int16_t values[KEY_COUNT];

	if (!text)
		return NULL;
	list_keys(keys);
	memcpy(values, &settings->values, sizeof(values));
	end += sprintf(end, NUMBERS_HEADING "\n");
	for (size_t i = 0; i < KEY_COUNT; i++)
		end += sprintf(end, "%s=%d\n", keys[i].name, values[keys[i].index]);
	sprintf(end, "%s" STRINGS_HEADING "\n%s", settings->numbers.text, settings->strings.text);
	return text;
}

int akm_settings_save(const char *path, const struct akm_settings *settings)
{
	autofree char *text = akm_settings_format(settings);
	int error = text ? file_replace(path, text, strlen(text), 0600) : -ENOMEM;

	if (error)
		log_limited("cannot save the calibration in %s: %s\n"
			    "Its directory must exist, be writable and have room.",
			    path, strerror(-error));
	return error;
}
