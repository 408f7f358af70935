#include "sensors/config/config.h"

#include <errno.h>
#include <ini.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "sensors/config/keys.h"
#include "sensors/model/types.h"

#define LINE_MAX_BYTES 196 /* what inih's line buffer holds */
#define COMMENT_MAX_BYTES 4096
#define MAX_SETTINGS 256

struct setting {
	char section[LINE_MAX_BYTES], key[32], value[LINE_MAX_BYTES];
};

struct config {
	size_t count;
	struct setting settings[MAX_SETTINGS];
};

struct parser {
	struct config *config;
	struct text_file *file;
	const char *path;
	char section[LINE_MAX_BYTES];
	bool failed;
};

static bool refuse(struct parser *parser, const char *key, const char *cause)
{
	log_error("%s, line %lu: %s%s%s", parser->path, text_file_line_number(parser->file), key,
		  *key ? " " : "", cause);
	parser->failed = true;
	return false;
}

/* To inih a semicolon behind a space begins a comment, but in a matrix it ends a row. */
static void join_rows(char *line)
{
	for (char *at = line; (at = strchr(at, ';')); at++) {
		char next = at[1 + strspn(at + 1, " ")];

		for (; next && strchr("+-.0123456789", next) && at > line && at[-1] == ' '; at--) {
			at[0] = ' ';
			at[-1] = ';';
		}
	}
}

/* Feeds inih through our own reader, which knows the encodings. */
static char *next_line(char *out, int size, void *data)
{
	struct parser *parser = data;
	char *line;
	int result = parser->failed ? 0 : text_file_read_line(parser->file, &line);

	if (result < 0)
		refuse(parser, "", text_file_strerror(result));
	if (result <= 0)
		return NULL;

	/* Trimmed, because inih takes an indented line for more of the previous value. */
	line = text_trim(line);
	if (strchr("#;", *line))
		*line = '\0';
	if (strlen(line) >= LINE_MAX_BYTES) {
		refuse(parser, "", text_file_strerror(-EMSGSIZE));
		return NULL;
	}
	/* inih would cut a section's name at 49 bytes, and a sensor's id can be longer. */
	if (*line == '[')
		text_format(parser->section, sizeof(parser->section), "%.*s",
			    (int)strcspn(line + 1, "]"), line + 1);
	for (char *tab = line; (tab = strchr(tab, '\t'));)
		*tab = ' ';
	join_rows(line);
	text_format(out, (size_t)size, "%s\n", line);
	return out;
}

static void clean_value(char *out, size_t size, const char *value)
{
	const char *comment = strstr(value, " #");
	size_t length = comment ? (size_t)(comment - value) : strlen(value);

	while (length && value[length - 1] == ' ')
		length--;

	bool quoted = length >= 2 && strchr("\"'", value[0]) && value[length - 1] == value[0];

	text_format(out, size, "%.*s", (int)(quoted ? length - 2 : length), value + quoted);
}

static int add_setting(void *data, const char *section, const char *key, const char *value)
{
	struct parser *parser = data;
	struct config *config = parser->config;
	const struct config_key *known = config_key_find(key);
	const char *name = text_trim(parser->section);
	const struct sensor_type *type = sensor_type_by_name(name);

	if (!*parser->section)
		return refuse(parser, key, "needs a [section] above it, such as [accelerometer]");
	if (!known) {
		log_warning("%s, line %lu: unknown setting '%s'", parser->path,
			    text_file_line_number(parser->file), key);
		return true;
	}
	if (known->section && strcasecmp(known->section, name) != 0) {
		char cause[64];

		text_format(cause, sizeof(cause), "belongs in the section [%s]", known->section);
		return refuse(parser, key, cause);
	}
	if (config->count == MAX_SETTINGS)
		return refuse(parser, key, "is one too many: the limit is 256 settings");

	struct setting *setting = &config->settings[config->count++];

	text_copy(setting->section, sizeof(setting->section), type ? type->name : name);
	text_copy(setting->key, sizeof(setting->key), key);
	clean_value(setting->value, sizeof(setting->value), value);
	return known->valid(setting->value) || refuse(parser, key, known->expectation);
}

int config_load(const char *path, struct config **config)
{
	autofree struct config *loaded = calloc(1, sizeof(*loaded));
	struct parser parser = { .config = loaded, .path = path };
	int error = loaded ? text_file_open(path, COMMENT_MAX_BYTES, &parser.file) : -ENOMEM;

	if (error)
		return log_fail(error, "cannot read the configuration %s: %s", path,
				strerror(-error));

	int bad_line = ini_parse_stream(next_line, &parser, add_setting, &parser);

	text_file_close(parser.file);
	if (parser.failed)
		return -EINVAL;
	if (bad_line)
		return log_fail(-EINVAL, "%s, line %d: expected [section] or key = value", path,
				bad_line);
	*config = take_pointer(loaded);
	return 0;
}

void config_free(struct config *config)
{
	free(config);
}

const char *config_get(const struct config *config, const char *section, const char *key)
{
	/* From the end: a later line overrides an earlier one. */
	for (size_t i = config ? config->count : 0; i--;) {
		const struct setting *setting = &config->settings[i];

		if (!strcasecmp(setting->section, section) && !strcasecmp(setting->key, key))
			return setting->value;
	}
	return NULL;
}

const char *config_get_for_sensor(const struct config *config, const struct handset_sensor *sensor,
				  const char *key)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);
	const struct sensor_type *calibrated = type ? sensor_type_find(type->calibrated) : NULL;
	char driver[sizeof(sensor->id)];
	const char *sections[] = { sensor->id, sensor->type_name,
				   calibrated ? calibrated->name : driver, driver };
	const char *value = NULL;

	text_format(driver, sizeof(driver), "%.*s", (int)strcspn(sensor->id, ":"), sensor->id);
	for (size_t i = 0; i < ARRAY_SIZE(sections) && !value; i++)
		value = config_get(config, sections[i], key);
	return value;
}
