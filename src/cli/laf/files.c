/* `pull`, `exec`, `shell` and `unlink`: the files and programs of the phone's download system. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "base/utf8.h"
#include "cli/laf/laf.h"
#include "cli/report.h"
#include "laf/host/interrupt.h"
#include "laf/phone/pull.h"
#include "laf/phone/shell.h"

#define LINE_LIMIT 4096

static int pull(struct laf_session *session, char **operands)
{
	struct laf_output output;
	uint64_t size = 0;

	if (laf_output_open(&output, operands[1]) < 0)
		return -EINVAL;

	int error = output_finish(&output, pull_file(session, operands[0], &output, &size));

	if (error || output.direct)
		return error;

	struct json_object *out = json_object_new_object();

	report_string(out, "path", operands[0]);
	report_uint(out, "size", size);
	report_print(out);
	return 0;
}

static int run_pull(int count, char **operands)
{
	return laf_with_session(pull, operands);
}

/* A pipe gets the exact bytes; a terminal gets none that could take it over. */
static int show_output(const struct laf_frame *reply)
{
	if (!report_as_json && !isatty(STDOUT_FILENO)) {
		fwrite(reply->body, 1, reply->length, stdout);
		fflush(stdout);
		return 0;
	}

	autofree char *text = calloc(1, (size_t)reply->length + 1);
	const char *bytes = reply->body;

	if (!text)
		return log_fail(-ENOMEM, "out of memory");
	for (size_t i = 0; i < reply->length; i++)
		text[i] = bytes[i] ?: i + 1 < reply->length ? ' ' : '\0';
	if (report_as_json) {
		struct json_object *out = json_object_new_object();

		report_string(out, "output", text);
		report_print(out);
	} else {
		utf8_make_printable(text, "\n\t");
		fputs(text, stdout);
	}
	fflush(stdout);
	return 0;
}

static int run_line(struct laf_session *session, const char *line)
{
	struct laf_frame reply;

	if (laf_guard_command(line) < 0)
		return -EPERM;

	int error = shell_run_script(session, line, &reply);

	return error ? error : show_output(&reply);
}

static int execute(struct laf_session *session, char **words)
{
	char line[2 * LAF_EXEC_MAX] = "";
	struct laf_frame reply;

	if (!words[1] && strchr(words[0], ' '))
		return run_line(session, words[0]);
	for (size_t i = 0, length = 0; words[i]; i++, length = strlen(line))
		text_format(line + length, sizeof(line) - length, " %s", words[i]);
	if (laf_guard_command(line) < 0 ||
	    shell_run_words(session, (const char *const *)words, &reply) < 0)
		return -EIO;
	return show_output(&reply);
}

static int run_exec(int count, char **operands)
{
	return laf_with_session(execute, operands);
}

/* A person may go on after a line has failed; a script must not. */
static int converse(struct laf_session *session, struct text_file *input)
{
	bool interactive = isatty(STDIN_FILENO);
	struct pollfd keyboard = { .fd = STDIN_FILENO, .events = POLLIN };
	char *line;

	while (!laf_interrupted()) {
		/* Unlike reading, this ends on Ctrl-C. A terminal gives a line at a time. */
		if (interactive && (fputs("laf# ", stderr) < 0 || poll(&keyboard, 1, -1) < 0))
			break;

		int result = text_file_read_line(input, &line);

		if (result < 0)
			return log_fail(result, "cannot read a command: %s",
					text_file_strerror(result));
		if (!result || !strcmp(line, "exit"))
			return 0;
		line += strspn(line, " \t");
		if (!*line || *line == '#' || laf_interrupted())
			continue;
		result = run_line(session, line);
		if (result && (!interactive || result == -ENODEV))
			return result;
	}
	return log_fail(-EINTR, "interrupted");
}

static int shell(struct laf_session *session, char **operands)
{
	struct text_file *input;

	if (operands[0])
		return run_line(session, operands[0]);

	int error = text_file_open("-", LINE_LIMIT, &input);

	if (error)
		return log_fail(error, "cannot read standard input: %s", strerror(-error));
	error = converse(session, input);
	text_file_close(input);
	return error;
}

static int run_shell(int count, char **operands)
{
	return laf_with_session(shell, operands);
}

static int delete_file(struct laf_session *session, char **operands)
{
	const char *path = operands[0];
	struct laf_frame request = { LAF_TAG("UNLK"), .length = (uint32_t)strlen(path) + 1,
				     .body = path },
			 reply;

	if (laf_confirm("delete %s on the phone", path) < 0)
		return -ECANCELED;

	int error = laf_request(session, &request, &reply);

	return error ? log_fail(error, "cannot delete %s: %s", path, laf_explain(session, error))
		     : 0;
}

static int run_unlink(int count, char **operands)
{
	if (strlen(operands[0]) >= LAF_PATH_MAX)
		return command_misuse("the path is longer than %d bytes", LAF_PATH_MAX - 1);
	return laf_with_session(delete_file, operands);
}

static const struct flag pull_flags[] = { LAF_FLAG_OVERWRITE };

const struct command laf_pull_command = {
	.name = "pull",
	.operands = "PATH FILE",
	.summary = "Copy a regular file from the phone",
	.example = "handset laf pull /default.prop default.prop",
	COMMAND_FLAGS(pull_flags),
	.min_operands = 2,
	.max_operands = 2,
	.run = run_pull,
};

static const struct flag exec_flags[] = { LAF_FLAG_DANGEROUS };

const struct command laf_exec_command = {
	.name = "exec",
	.operands = "PROGRAM [ARGUMENT]...",
	.summary = "Run a program on the phone, with exactly these arguments",
	.details =
		"One operand with spaces in it is a line for the shell. The phone reports no exit\n"
		"status. A command that plainly writes to a disk needs --dangerous in front of it.",
	.example = "handset laf exec ls -l /",
	COMMAND_FLAGS(exec_flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.literal_operands = true,
	.run = run_exec,
};

const struct command laf_shell_command = {
	.name = "shell",
	.operands = "[LINE]",
	.summary = "Run a line, or each line of standard input, in the phone's shell",
	.details = "Every line gets a new shell, so cd and variables do not carry over.",
	.example = "handset laf shell 'dmesg | grep mmc'",
	COMMAND_FLAGS(exec_flags),
	.max_operands = 1,
	.run = run_shell,
};

static const struct flag unlink_flags[] = { LAF_FLAG_YES };

const struct command laf_unlink_command = {
	.name = "unlink",
	.operands = "PATH",
	.summary = "Delete a file on the phone",
	.example = "handset laf unlink /cache/recovery/command",
	COMMAND_FLAGS(unlink_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_unlink,
};
