/* `at`. */
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/utf8.h"
#include "cli/modem/session.h"

static void print_reply(const struct modem_request *request)
{
	struct json_object *out = json_object_new_object(), *lines = report_array(out, "lines");
	char text[MODEM_RAW_MAX + 1], *rest = text, *line;

	text_format(text, sizeof(text), "%.*s", (int)request->out.raw.length,
		    request->out.raw.bytes);
	if (!report_as_json) {
		utf8_make_printable(text, "\n");
		fputs(text, stdout);
		json_object_put(out);
		return;
	}
	while ((line = strsep(&rest, "\n")) && rest)
		report_string(lines, NULL, line);
	report_bool(out, "ok", !request->error);
	report_print(out);
}

static int raw(int count, char **operands)
{
	struct modem_request request;

	if (!modem_has_trait(session_modem(), MODEM_RAW_IS_AT))
		return command_misuse("this port speaks %s; name one of the modem's AT ports",
				      modem_protocol_title(session_modem()));
	for (int i = 0; i < count; i++) {
		request.in.raw.length = strlen(operands[i]);
		session_set((char *)request.in.raw.bytes, MODEM_RAW_MAX, operands[i]);
		session_ask(&request, MODEM_RAW);
		if (request.out.raw.length)
			print_reply(&request);
		if (request.error)
			return session_complain(&request, "run the command");
	}
	return 0;
}

static int run_raw(int count, char **operands)
{
	session_options.wanted_protocol = "at";
	return session_run(raw, count, operands);
}

const struct command modem_at_command = {
	.name = "at",
	.operands = "COMMAND...",
	.summary = "Send AT commands as they are, and show the replies",
	.example = "handset modem --device /dev/ttyUSB2 at AT+CSQ 'AT+COPS?'",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run_raw,
};
