#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "base/utf8.h"
#include "cli/report.h"
#include "cli/sensors/commands.h"
#include "cli/sensors/session.h"
#include "sensors/libhandset/admin.h"

/* Each heading becomes a key, and the lines below it its array. */
static void print_json(char *text)
{
	struct json_object *sections = json_object_new_object(), *lines = NULL;

	for (char *line; (line = strsep(&text, "\n")) && *line;) {
		if (*line == ' ' && lines) {
			report_string(lines, NULL, text_trim(line));
			continue;
		}
		line[strcspn(line, ":")] = '\0';
		lines = report_array(sections, line);
	}
	report_print(sections);
}

static int run(int count, char **operands)
{
	autosession struct session session = { 0 };
	autofree char *text = NULL;
	size_t length;
	int error = session_open(&session);

	if (error)
		return error;

	FILE *out = open_memstream(&text, &length);

	error = out ? handset_dump(session.handset, out) : -ENOMEM;
	if (out && fclose(out))
		error = -ENOMEM;
	if (error)
		return session_fail(error, "get the service's state");

	utf8_make_printable(text, "\n");
	if (report_as_json)
		print_json(text);
	else
		fputs(text, stdout);
	return 0;
}

const struct command sensors_dump_command = {
	.name = "dump",
	.summary = "Show the service's state: rates, clients, recent events",
	.example = "handset sensors dump > report.txt",
	.run = run,
};
