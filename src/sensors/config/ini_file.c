#include "sensors/config/ini_file.h"

#include <errno.h>
#include <ini.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"

bool ini_file_refuse(struct ini_file *ini, const char *key, const char *cause)
{
	log_error("%s, line %lu: %s%s%s", ini->path, text_file_line_number(ini->file), key,
		  *key ? " " : "", cause);
	ini->failed = true;
	return false;
}

bool ini_file_skip(const struct ini_file *ini, const char *key)
{
	log_warning("%s, line %lu: unknown setting '%s'", ini->path,
		    text_file_line_number(ini->file), key);
	return true;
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

/* Text that is copied from a web page has no-break spaces. */
static void make_spaces_plain(char *line)
{
	for (char *at = line; (at = strstr(at, "\xc2\xa0"));)
		at[0] = at[1] = ' ';
	for (char *tab = line; (tab = strchr(tab, '\t'));)
		*tab = ' ';
}

/* Feeds inih through our own reader, which knows the encodings. */
static char *next_line(char *out, int size, void *data)
{
	struct ini_file *ini = data;
	char *line;
	int result = ini->failed ? 0 : text_file_read_line(ini->file, &line);

	if (result < 0)
		ini_file_refuse(ini, "", text_file_strerror(result));
	if (result <= 0)
		return NULL;

	make_spaces_plain(line);
	/* Trimmed, because inih takes an indented line for more of the previous value. */
	line = text_trim(line);
	if (strchr("#;", *line))
		*line = '\0';
	if (strlen(line) >= INI_LINE_MAX) {
		ini_file_refuse(ini, "", text_file_strerror(-EMSGSIZE));
		return NULL;
	}
	/* inih would cut a section's name at 49 bytes, and a sensor's id can be longer. */
	if (*line == '[') {
		text_format(ini->section, sizeof(ini->section), "%.*s", (int)strcspn(line + 1, "]"),
			    line + 1);
		ini->section_count++;
	}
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

static int take_setting(void *data, const char *section, const char *key, const char *value)
{
	struct ini_file *ini = data;
	char cleaned[INI_LINE_MAX];

	clean_value(cleaned, sizeof(cleaned), value);
	return ini->take(ini, text_trim(ini->section), key, cleaned);
}

int ini_file_parse(struct ini_file *ini)
{
	int bad_line = ini_parse_stream(next_line, ini, take_setting, ini);

	text_file_close(ini->file);
	if (ini->failed)
		return -EINVAL;
	if (bad_line)
		return log_fail(-EINVAL, "%s, line %d: expected [section] or key = value",
				ini->path, bad_line);
	return 0;
}
