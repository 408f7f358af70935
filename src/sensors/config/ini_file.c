#include "sensors/config/ini_file.h"

#include <errno.h>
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

/* Behind a space, # begins a comment. So does ;, unless a number follows: it ends a matrix's row.
 */
static void cut_comment(char *text)
{
	for (char *at = text; (at = strchr(at, ' ')); at++) {
		const char *next = at[1] == ';' ? at + 2 + strspn(at + 2, " ") : "";

		if (at[1] == '#' || (at[1] == ';' && (!*next || !strchr("+-.0123456789", *next)))) {
			*at = '\0';
			return;
		}
	}
}

static char *unquote(char *value)
{
	size_t length = strlen(value);

	if (length < 2 || !strchr("\"'", value[0]) || value[length - 1] != value[0])
		return value;
	value[length - 1] = '\0';
	return value + 1;
}

/* Text that is copied from a web page has no-break spaces. */
static void make_spaces_plain(char *line)
{
	for (char *at = line; (at = strstr(at, "\xc2\xa0"));)
		at[0] = at[1] = ' ';
	for (char *tab = line; (tab = strchr(tab, '\t'));)
		*tab = ' ';
}

static bool take_line(struct ini_file *ini, char *line)
{
	make_spaces_plain(line);
	line = text_trim(line);
	if (strchr("#;", *line))
		return true;
	if (strlen(line) >= INI_LINE_MAX)
		return ini_file_refuse(ini, "", text_file_strerror(-EMSGSIZE));

	bool is_heading = *line == '[';

	if (!is_heading)
		cut_comment(line);

	char *end = strpbrk(line, is_heading ? "]" : "=:");

	if (!end)
		return ini_file_refuse(ini, "", "expected [section] or key = value");
	*end = '\0';
	if (!is_heading)
		return ini->take(ini, ini->section, text_trim(line), unquote(text_trim(end + 1)));
	text_copy(ini->section, sizeof(ini->section), text_trim(line + 1));
	ini->section_count++;
	return true;
}

int ini_file_parse(struct ini_file *ini)
{
	char *line;
	int result;

	while ((result = text_file_read_line(ini->file, &line)) > 0 && take_line(ini, line))
		continue;
	if (result < 0)
		ini_file_refuse(ini, "", text_file_strerror(result));
	text_file_close(ini->file);
	return ini->failed ? -EINVAL : 0;
}
