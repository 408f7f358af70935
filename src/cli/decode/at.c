#include <errno.h>
#include <string.h>
#include <strings.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "cli/commands.h"
#include "cli/decode/at_forms.h"
#include "cli/decode/capture.h"
#include "modem/drivers/at/classify.h"
#include "modem/drivers/at/lines.h"
#include "modem/drivers/at/result.h"

static const char *command_option = "", *profile_option;

/* A line is decoded once the next is known, which may be its PDU. */
struct decoder {
	struct at_lines lines;
	struct at_context context;
	char command[AT_LINE_MAX], held[AT_LINE_MAX];
	const struct at_form *list_form;
	struct json_object *list;
	unsigned long decoded, faults;
	unsigned long input_line; /* of standard input, or 0 */
	bool after_values;
};

static void end_list(struct decoder *decoder)
{
	if (decoder->list)
		report_print(take_pointer(decoder->list));
	decoder->list_form = NULL;
}

static void decode_form(struct decoder *decoder, const struct at_form *form, const char *line)
{
	if (form != decoder->list_form)
		end_list(decoder);

	bool continues = decoder->list;
	struct json_object *out = decoder->list	  ? take_pointer(decoder->list)
				  : form->is_list ? json_object_new_array()
						  : json_object_new_object();

	if (!form->decode(line, &decoder->context, out)) {
		log_error("not a well-formed %s: %.200s", form->name, line);
		decoder->faults++;
		json_object_put(out);
		return;
	}
	if (!continues && form == at_service_form_of(line) && strchr(line, ':'))
		at_report_values(line, out);
	if (form->is_list || form->joins) {
		decoder->list = out;
		decoder->list_form = form;
	} else {
		report_print(out);
	}
}

static bool is_echo(const char *line)
{
	return strncasecmp(line, "AT", 2) == 0 && (!line[2] || !strchr(" -", line[2]));
}

/* Returns whether the next line was used up. */
static bool decode_line(struct decoder *decoder, const char *line, const char *next)
{
	bool after_values = decoder->after_values;
	struct at_result result;

	decoder->context.next_line = next;
	decoder->after_values = !at_result_parse(line, &result) && !is_echo(line);
	if (is_echo(line)) {
		end_list(decoder);
		text_copy(decoder->command, sizeof(decoder->command), line);
		return false;
	}
	/* The OK behind a reply says nothing more. */
	if (after_values && strcmp(line, "OK") == 0) {
		if (decoder->list_form && decoder->list_form->joins)
			end_list(decoder);
		return false;
	}

	const struct at_form *form = at_form_of(line, &decoder->context);

	decoder->decoded++;
	if (form) {
		decode_form(decoder, form, line);
	} else {
		log_error("not a reply or event that is known: %.200s", line);
		decoder->faults++;
	}
	return form && form->has_pdu && at_is_hex(next);
}

static void take_line(struct decoder *decoder, const char *line)
{
	bool used = decoder->held[0] && decode_line(decoder, decoder->held, line);

	text_copy(decoder->held, sizeof(decoder->held), used ? "" : line);
}

static void refuse_overlong(struct decoder *decoder)
{
	char place[48] = "";

	if (decoder->input_line)
		text_format(place, sizeof(place),
			    "standard input, line %lu: ", decoder->input_line);
	log_error("%sa line of the modem's is longer than %d bytes", place, AT_LINE_MAX - 1);
	decoder->faults++;
}

/* Logs write line ends in these ways, and documents curl the quotes. */
static void take_text(struct decoder *decoder, const char *text)
{
	static const struct {
		const char *spelling;
		char byte;
	} spellings[] = { { "\\r", '\r' }, { "\\n", '\n' },   { "<CR>", '\r' }, { "<LF>", '\n' },
			  { "\\\"", '"' }, { "\u201C", '"' }, { "\u201D", '"' } };

	while (*text) {
		const char *rest = text + 1, *line;
		char byte = *text;

		for (size_t i = 0; i < ARRAY_SIZE(spellings); i++) {
			if (text_after(text, spellings[i].spelling)) {
				rest = text + strlen(spellings[i].spelling);
				byte = spellings[i].byte;
			}
		}
		if (decoder->lines.overlong && strchr("\r\n", byte))
			refuse_overlong(decoder);
		if ((line = at_lines_push(&decoder->lines, (uint8_t)byte)))
			take_line(decoder, line);
		text = rest;
	}
}

static int take_input(struct decoder *decoder)
{
	struct text_file *file = NULL;
	int result = text_file_open("-", CAPTURE_LINE_MAX, &file);
	char *line;

	if (result < 0)
		return log_fail(result, "cannot read standard input: %s", strerror(-result));
	while ((result = text_file_read_line(file, &line)) > 0) {
		decoder->input_line = text_file_line_number(file);
		take_text(decoder, line);
		take_text(decoder, "\n");
	}
	if (result < 0)
		log_error("standard input, line %lu: %s", text_file_line_number(file),
			  text_file_strerror(result));
	decoder->input_line = 0;
	text_file_close(file);
	return result;
}

static int run(int count, char **operands)
{
	autofree struct decoder *decoder = calloc(1, sizeof(*decoder));
	const char *line;

	if (!decoder)
		return log_fail(-ENOMEM, "out of memory");
	if (profile_option && !(decoder->context.profile = at_profile_find(profile_option)))
		return EXIT_USAGE;
	text_copy(decoder->command, sizeof(decoder->command), command_option);
	decoder->context.command = decoder->command;

	for (int i = 0; i < count; i++) {
		if (strcmp(operands[i], "-") != 0)
			take_text(decoder, operands[i]);
		else if (take_input(decoder) < 0)
			decoder->faults++;
		take_text(decoder, "\n");
	}
	if ((line = at_lines_flush(&decoder->lines)))
		take_line(decoder, line);
	take_line(decoder, "");
	end_list(decoder);
	if (!decoder->decoded && !decoder->faults)
		return log_fail(-ENODATA, "the input holds no reply");
	return decoder->faults ? -EBADMSG : 0;
}

static const struct flag flags[] = {
	FLAG_STRING("command", "COMMAND", &command_option, "The command that the reply answers"),
	FLAG_STRING("profile", "NAME", &profile_option,
		    "The modem's quirks, as for 'handset modem'"),
};

const struct command decode_at_command = {
	.name = "at",
	.operands = "REPLY|-",
	.summary = "Decode a modem's AT replies and events",
	.details =
		"Line ends may be written as \\r and \\n. A line that starts with AT is taken as the\n"
		"command for the lines behind it, and bare hex as a USSD string.",
	.example = "handset decode at --command AT+CSQ '+CSQ: 21,99'",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run,
};
