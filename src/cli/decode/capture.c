#include "cli/decode/capture.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "cli/report.h"

struct capture {
	capture_decode_fn decode;
	const char *path; /* NULL for the command line */
	unsigned long line;
	bool in_strace_log; /* where lines without a message are the rule */
	size_t decoded, failed;
	const char *cause; /* why the last message did not decode */
	uint8_t bytes[CAPTURE_LINE_MAX];
};

static bool print_message(struct capture *capture, size_t length)
{
	struct json_object *fields = json_object_new_object();

	capture->cause = "malformed message";
	if (!fields || capture->decode(capture->bytes, length, fields, &capture->cause) < 0) {
		json_object_put(fields);
		return false;
	}
	if (capture->decoded++ && !report_as_json)
		putchar('\n');
	report_print(fields);
	return true;
}

static void refuse(struct capture *capture, const char *cause)
{
	capture->failed++;
	if (capture->path)
		log_error("%s, line %lu: %s", capture->path, capture->line, cause);
	else
		log_error("cannot decode the message: %s", cause);
}

/* The byte that a C escape stands for; `text` points behind the backslash and advances. */
static uint8_t unescape(const char **text)
{
	static const char letters[] = "abtnvfr";
	const char *letter = strchr(letters, **text);
	size_t octal_digits = MIN(strspn(*text, "01234567"), 3);
	uint8_t byte = 0;

	if (**text == 'x' && hex_digit((*text)[1]) >= 0 &&
	    hex_decode(*text + 1, 2, &byte, 1) == 1) {
		*text += 3;
		return byte;
	}
	for (size_t i = 0; i < octal_digits; i++)
		byte = (uint8_t)(byte << 3 | (*(*text)++ - '0'));
	if (octal_digits)
		return byte;
	byte = (uint8_t)(letter ? '\a' + (letter - letters) : **text);
	++*text;
	return byte;
}

/* Reads up to the closing quote or the end, and leaves `text` behind it. */
static size_t read_string(const char **text, char quote, uint8_t *out)
{
	size_t length = 0;

	while (**text && **text != quote) {
		char character = *(*text)++;

		out[length++] = character == '\\' && **text ? unescape(text) : (uint8_t)character;
	}
	*text += **text != '\0';
	return length;
}

static void decode_strace_line(struct capture *capture, const char *text)
{
	while ((text = strchr(text, '"'))) {
		text++;

		size_t length = read_string(&text, '"', capture->bytes);

		if (length && !print_message(capture, length) && text_after(text, "..."))
			log_limited("line %lu: strace cut this string short; trace with -s 65536",
				    capture->line);
	}
}

static bool is_strace_line(const char *text)
{
	const char *quote = strchr(text, '"');

	/* The second mark is of a call that strace resumes or continues. */
	return quote && (memchr(text, '(', (size_t)(quote - text)) ||
			 memchr(text, '>', (size_t)(quote - text)) ||
			 memchr(text, '=', (size_t)(quote - text)));
}

/* A call without a string, a signal, an exit, or strace's own word. */
static bool is_strace_remark(const char *text)
{
	static const char *const marks[] = { "<... ", " ...>", "+++", "--- ", "strace: " };
	const char *bracket = strchr(text, '(');

	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (strstr(text, marks[i]))
			return true;
	return bracket && bracket > text && isalnum((unsigned char)bracket[-1]);
}

/* The string that holds the line's first escape, as in a shell's printf "%b" "\x0a...". */
static size_t read_escaped(const char *text, const char *backslash, uint8_t *out)
{
	const char *start = text;
	char quote = '\0';

	for (const char *at = text; at < backslash; at++) {
		if (*at == quote) {
			quote = '\0';
		} else if (!quote && strchr("\"'", *at)) {
			quote = *at;
			start = at + 1;
		} else if (!quote && isblank((unsigned char)*at)) {
			start = at + 1;
		}
	}
	return read_string(&start, quote, out);
}

static ssize_t read_message(struct capture *capture, const char *text)
{
	const char *backslash = strchr(text, '\\');
	ssize_t length = hex_decode_loose(text, capture->bytes, sizeof(capture->bytes));

	if (length < 0 && backslash)
		return (ssize_t)read_escaped(text, backslash, capture->bytes);

	/* Labels may stand before the hex, but a word of hex digits is a damaged part of it. */
	while (length < 0 && capture->path &&
	       strspn(text, "0123456789abcdefABCDEF") < strcspn(text, " \t") &&
	       (text = strpbrk(text, " \t"))) {
		text += strspn(text, " \t");
		length = hex_decode_loose(text, capture->bytes, sizeof(capture->bytes));
	}
	return length;
}

static void decode_line(struct capture *capture, const char *text)
{
	capture->in_strace_log |= is_strace_line(text) || is_strace_remark(text);
	if (is_strace_line(text)) {
		decode_strace_line(capture, text);
		return;
	}

	ssize_t length =
		is_strace_remark(text) && !strchr(text, '\\') ? 0 : read_message(capture, text);

	if (length > 0) {
		if (!print_message(capture, (size_t)length))
			refuse(capture, capture->cause);
	} else if (!capture->path) {
		refuse(capture, "it is neither pairs of hex digits nor the name of a file");
	} else if (!capture->in_strace_log) {
		refuse(capture, "expected pairs of hex digits, a \\x.. string or a line of strace");
	}
}

static void decode_file(struct capture *capture, const char *path)
{
	struct text_file *file;
	int result = text_file_open(path, CAPTURE_LINE_MAX, &file);
	char *line;

	if (result < 0) {
		capture->failed++;
		log_error("cannot open %s: %s", path, strerror(-result));
		return;
	}
	capture->in_strace_log = false;
	capture->path = strcmp(path, "-") ? path : "standard input";
	do {
		result = text_file_read_line(file, &line);
		capture->line = text_file_line_number(file);
		if (result < 0)
			refuse(capture, text_file_strerror(result));
		else if (result && *(line = text_trim(line)) && *line != '#')
			decode_line(capture, line);
		fflush(stdout);
	} while (result > 0);
	text_file_close(file);
}

/* The shell splits unquoted hex with spaces into several words. */
static void decode_words(struct capture *capture, int count, char **words)
{
	autofree char *text = malloc(CAPTURE_LINE_MAX);
	size_t length = 0;

	for (int i = 0; i < count; i++) {
		if (!text || !text_format(text + length, CAPTURE_LINE_MAX - length, "%s%s",
					  i ? " " : "", words[i])) {
			refuse(capture, "it is too long");
			return;
		}
		length += strlen(text + length);
	}
	if (length)
		decode_line(capture, text);
}

int capture_decode(int count, char **operands, capture_decode_fn decode)
{
	autofree struct capture *capture = calloc(1, sizeof(*capture));

	if (!capture)
		return log_fail(EXIT_FAILURE, "out of memory");
	capture->decode = decode;
	if (!strcmp(operands[0], "-") || !access(operands[0], F_OK)) {
		for (int i = 0; i < count; i++)
			decode_file(capture, operands[i]);
	} else {
		decode_words(capture, count, operands);
	}
	if (!capture->decoded && !capture->failed)
		return log_fail(EXIT_FAILURE,
				"the input holds no message of this protocol\n"
				"Give hex, a \\x.. string, or a log made by strace -xx -s 65536.");
	return capture->failed ? EXIT_FAILURE : EXIT_SUCCESS;
}
