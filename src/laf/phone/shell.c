#include "laf/phone/shell.h"

#include <errno.h>
#include <fnmatch.h>

#include "base/bytes.h"
#include "base/log.h"
#include "base/text.h"

/* Tabs keep sh's script in one word; it joins the words that follow and runs them. */
#define PREFIX "sh -c eval\t\"$*\"</dev/null\t2>&1 -- "

/* What means nothing to a shell. */
#define PLAIN "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,/:@%"

static void write_text(struct writer *out, const char *text)
{
	writer_bytes(out, text, strlen(text));
}

/* The phone would turn a run of spaces into one, so empty quotes go between them. */
static void write_quoted(struct writer *out, const char *word)
{
	if (*word && !word[strspn(word, PLAIN)]) {
		write_text(out, word);
		return;
	}
	write_text(out, "'");
	for (; *word; word++) {
		if (*word == '\'')
			write_text(out, "'\\''");
		else if (word[0] == ' ' && word[1] == ' ')
			write_text(out, " ''");
		else
			writer_u8(out, (uint8_t)*word);
	}
	write_text(out, "'");
}

static int finish(struct writer *out)
{
	writer_u8(out, '\0');
	return writer_ok(out) ? 0 : -E2BIG;
}

int shell_encode_words(const char *const *words, char body[static LAF_EXEC_MAX])
{
	struct writer out = writer_from(body, LAF_EXEC_MAX);
	bool needs_shell = false;

	for (size_t i = 0; words[i]; i++)
		needs_shell |= !*words[i] || strpbrk(words[i], " \t\n");
	write_text(&out, needs_shell ? PREFIX : "");
	for (size_t i = 0; words[i]; i++) {
		write_text(&out, i ? " " : "");
		(needs_shell ? write_quoted : write_text)(&out, words[i]);
	}
	return finish(&out);
}

int shell_encode_script(const char *script, char body[static LAF_EXEC_MAX])
{
	struct writer out = writer_from(body, LAF_EXEC_MAX);
	size_t length = strlen(script);

	write_text(&out, PREFIX);
	/* Quoted once more, every space survives, whatever quotes the script has around it. */
	if (strstr(script, "  ") || (length && script[length - 1] == ' ')) {
		write_text(&out, "eval ");
		write_quoted(&out, script);
	} else {
		write_text(&out, script);
	}
	return finish(&out);
}

static bool runs_any(const char *command, const char *const *programs)
{
	char word[32];

	for (size_t length; *command; command += length + !!command[length]) {
		length = strcspn(command, " \t\n/;|&<('\"`");
		text_format(word, sizeof(word), "%.*s", (int)length, command);
		for (const char *const *program = programs; *program; program++)
			if (!fnmatch(*program, word, 0))
				return true;
	}
	return false;
}

bool shell_never_ends(const char *command)
{
	static const char *const readers[] = {
		"cat",	   "grep",    "dd",  "cp",  "head", "tail", "od",
		"hexdump", "strings", "sed", "awk", "wc",   NULL,
	};

	return (strstr(command, "/proc/kmsg") || strstr(command, "/dev/kmsg")) &&
	       !strstr(command, "timeout") && runs_any(command, readers);
}

static bool is_disk_path(const char *text)
{
	text += strspn(text, " \t'\"|");
	return *text == '/' && text_after(text + strspn(text, "/"), "dev/block");
}

bool shell_writes_disk(const char *command)
{
	static const char *const writers[] = {
		"tee",	  "shred",	 "wipe",	"blkdiscard", "mkfs*",
		"mke2fs", "make_ext4fs", "make_f2fs",	"mkswap",     "*fdisk",
		"*gdisk", "parted",	 "flash_image", "simg2img",   NULL,
	};
	static const char *const copiers[] = { "cp", "mv", NULL };
	const char *last_word = strrchr(command, ' ');

	if (last_word && is_disk_path(last_word) && runs_any(command, copiers))
		return true;
	for (const char *at = command; *at; at++)
		if ((*at == '>' && is_disk_path(at + 1)) ||
		    (text_after(at, "of=") && is_disk_path(at + 3)))
			return true;
	return strstr(command, "/dev/block") && runs_any(command, writers);
}

static int execute(struct laf_session *session, const char *body, struct laf_frame *reply)
{
	struct laf_frame request = { LAF_TAG("EXEC"), .length = (uint32_t)strlen(body) + 1,
				     .body = body };

	return shell_never_ends(body) ? -EDEADLK : laf_request(session, &request, reply);
}

static int complain(struct laf_session *session, const char *command, int error)
{
	if (error == -E2BIG)
		log_error("the command is too long: the phone takes %d bytes, or %zu "
			  "through its shell, quotes included",
			  LAF_EXEC_MAX - 1, LAF_EXEC_MAX - sizeof(PREFIX));
	else if (error == -EDEADLK)
		log_error("reading kmsg never ends, which would hang the phone\nUse dmesg.");
	else if (error)
		log_error("cannot run '%s': %s%s", command, laf_explain(session, error),
			  error == -EPERM
				  ? "\nSuch firmware has no shell, and allows only a few commands "
				    "such as ls, ps and dmesg."
				  : "");
	return error;
}

int shell_run_words(struct laf_session *session, const char *const *words, struct laf_frame *reply)
{
	char body[LAF_EXEC_MAX];

	return complain(session, words[0],
			shell_encode_words(words, body) ?: execute(session, body, reply));
}

int shell_run_script(struct laf_session *session, const char *script, struct laf_frame *reply)
{
	char body[LAF_EXEC_MAX];
	int error = shell_encode_script(script, body) ?: execute(session, body, reply);

	/* A script of plain words means the same without a shell. */
	if (error == -EPERM && !script[strspn(script, PLAIN " ")])
		error = execute(session, script, reply);
	return complain(session, script, error);
}
