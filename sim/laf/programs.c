/* EXEC. A few programs are imitated here; nothing is ever run on the host. */
#include <inttypes.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "laf/host/image_file.h"
#include "sim/laf/daemon.h"

#define WORDS_MAX LAF_EXEC_MAX
#define ALLOWED_WHEN_RESTRICTED " dmesg umount fota gota ls mkdir getenforce ps grep "

static void print(struct sim_laf_call *call, const char *text)
{
	writer_bytes(&call->body, text, strlen(text));
}

static void run_echo(struct sim_laf_call *call, char **words)
{
	for (; *words; words++) {
		print(call, *words);
		print(call, words[1] ? " " : "");
	}
	print(call, "\n");
}

static void print_file(struct sim_laf_call *call, const char *path)
{
	const char *name = text_after(path, "/sys/class/block/") ?: "";
	uint64_t size;
	autoclose int fd = daemon_open_file(call->daemon, path, &size);
	char text[32];

	text_format(text, sizeof(text), "%.*s", (int)strcspn(name, "/"), name);

	const struct daemon_file *disk = daemon_find_disk(call->daemon, text);

	if (disk && !strcmp(name + strlen(text), "/size")) {
		text_format(text, sizeof(text), "%" PRIu64 "\n", disk->size / 512);
		print(call, text);
	} else if (fd >= 0) {
		uint8_t *room = writer_reserve(&call->body, (size_t)MIN(size, LAF_BODY_MAX + 1));

		if (room && local_read(fd, 0, room, (size_t)size) < 0)
			call->body.bad = true;
	}
}

static void run_cat(struct sim_laf_call *call, char **words)
{
	for (; *words; words++)
		print_file(call, *words);
}

/* Always the long form: that of toolbox on old firmware, and of toybox on new. */
static void run_ls(struct sim_laf_call *call, char **words)
{
	for (; *words; words++) {
		char line[2 * LAF_EXEC_MAX];
		uint64_t size;
		autoclose int fd = daemon_open_file(call->daemon, *words, &size);

		if (fd < 0)
			continue;
		text_format(line, sizeof(line),
			    "-rw-r--r-- %sroot     root %12" PRIu64 " 2015-10-03 12:00 %s\n",
			    call->daemon->profile->version >= LAF_VERSION(4) ? "1 " : "", size,
			    *words);
		print(call, line);
	}
}

static const struct {
	const char *name, *output;
	void (*run)(struct sim_laf_call *call, char **words);
} programs[] = {
	{ "echo", .run = run_echo },
	{ "cat", .run = run_cat },
	{ "ls", .run = run_ls },
	{ "id", "uid=0(root) gid=0(root)\n" },
	{ "getenforce", "Permissive\n" },
	{ "dmesg", "<6>[    0.000000] Booting Linux on a simulated phone\n" },
	{ "ps", "USER PID PPID NAME\nroot 1 0 /init\nroot 126 1 /sbin/lafd\n" },
};

static bool run_program(struct sim_laf_call *call, char **words)
{
	for (size_t i = 0; i < ARRAY_SIZE(programs); i++) {
		if (strcmp(programs[i].name, words[0]) != 0)
			continue;
		if (programs[i].run)
			programs[i].run(call, words + 1);
		else
			print(call, programs[i].output);
		return true;
	}
	return false;
}

/* Splits a line in place. Of a shell's syntax it knows quotes and backslashes. */
static void split_quoted(char *line, char **words)
{
	char *out = line, quote = '\0';

	while (*(line += strspn(line, " \t"))) {
		for (*words++ = out; *line && (quote || !strchr(" \t", *line)); line++) {
			if (*line == quote)
				quote = '\0';
			else if (!quote && strchr("'\"", *line))
				quote = *line;
			else if (*line == '\\' && !quote && line[1])
				*out++ = *++line;
			else
				*out++ = *line;
		}
		line += *line != '\0';
		*out++ = '\0';
	}
	*words = NULL;
}

/* Like eval: joins the words with spaces, and reads the result as a command. */
static void evaluate(struct sim_laf_call *call, char **words)
{
	char line[LAF_EXEC_MAX + 1] = "", *parsed[WORDS_MAX];

	for (; *words; words++)
		text_format(line + strlen(line), sizeof(line) - strlen(line), "%s%s", *words,
			    words[1] ? " " : "");
	split_quoted(line, parsed);
	if (!parsed[0])
		return;
	if (!strcmp(parsed[0], "eval")) {
		evaluate(call, parsed + 1);
	} else if (!run_program(call, parsed)) {
		print(call, parsed[0]);
		print(call, ": not found\n");
	}
}

uint32_t handle_exec(struct sim_laf_call *call)
{
	const char *command = call_text(call, LAF_EXEC_MAX);
	char line[LAF_EXEC_MAX], padded[LAF_EXEC_MAX + 2], *words[WORDS_MAX] = { NULL }, *rest;
	size_t count = 0;

	if (!command)
		return LAF_FAIL_INVALID_PARAMETER;
	text_copy(line, sizeof(line), command);
	while ((words[count] = strtok_r(count ? NULL : line, " ", &rest)))
		count++;
	if (!count)
		return LAF_FAIL_INVALID_PARAMETER;
	text_format(padded, sizeof(padded), " %s ", words[0]);
	if (call->daemon->profile->restricted && !strstr(ALLOWED_WHEN_RESTRICTED, padded))
		writer_bytes(&call->body, LAF_REFUSAL, sizeof(LAF_REFUSAL));
	else if (count > 4 && !strcmp(words[0], "sh") && text_after(words[2], "eval\t"))
		evaluate(call, words + 4);
	else
		run_program(call, words);
	return writer_ok(&call->body) ? 0 : LAF_FAIL_INVALID_PARAMETER;
}
