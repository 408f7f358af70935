#include "base/text_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/utf8.h"

#define END_OF_TEXT INT32_MIN

enum encoding {
	ENCODING_UNKNOWN,
	ENCODING_BYTES,
	ENCODING_UTF16_LE,
	ENCODING_UTF16_BE,
};

struct text_file {
	text_file_read_fn read;
	void *source;
	int fd;
	enum encoding encoding;
	bool after_cr;
	unsigned long line_number;
	size_t start, end, line_limit;
	uint8_t buffer[16384];
	char line[];
};

static ssize_t read_descriptor(void *source, void *buffer, size_t size)
{
	ssize_t length;

	do
		length = read(*(int *)source, buffer, size);
	while (length < 0 && errno == EINTR);
	return length < 0 ? -errno : length;
}

struct text_file *text_file_new(text_file_read_fn read, void *source, size_t line_limit)
{
	struct text_file *file = calloc(1, sizeof(*file) + line_limit + UTF8_MAX_BYTES + 1);

	if (!file)
		return NULL;
	file->read = read;
	file->source = source;
	file->fd = -1;
	file->line_limit = line_limit;
	return file;
}

int text_file_open(const char *path, size_t line_limit, struct text_file **file)
{
	autoclose int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC)
					     : fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);

	if (fd < 0)
		return -errno;
	*file = text_file_new(read_descriptor, NULL, line_limit);
	if (!*file)
		return -ENOMEM;
	(*file)->fd = take_fd(&fd);
	(*file)->source = &(*file)->fd;
	return 0;
}

void text_file_close(struct text_file *file)
{
	if (file)
		close_fd(&file->fd);
	free(file);
}

/* Returns the bytes now buffered: at least `wanted`, unless the source ended or failed. */
static ssize_t fill(struct text_file *file, size_t wanted)
{
	while (file->end - file->start < wanted) {
		file->end -= file->start;
		memmove(file->buffer, file->buffer + file->start, file->end);
		file->start = 0;

		ssize_t length = file->read(file->source, file->buffer + file->end,
					    sizeof(file->buffer) - file->end);

		if (length < 0)
			return length;
		if (!length)
			break;
		file->end += (size_t)length;
	}
	return (ssize_t)(file->end - file->start);
}

static int detect_encoding(struct text_file *file)
{
	const uint8_t *bytes = file->buffer;
	ssize_t length = fill(file, 2);

	if (length >= 2 && get_be16(bytes) == 0xEFBB)
		length = fill(file, 3);
	if (length < 0)
		return (int)length;

	file->encoding = ENCODING_BYTES;
	if (length < 2)
		return 0;
	if (length >= 3 && !memcmp(bytes, "\xEF\xBB\xBF", 3))
		file->start = 3;
	else if (get_le16(bytes) == 0xFEFF || get_be16(bytes) == 0xFEFF)
		file->start = 2;

	/* Without a mark, the zero half of an ASCII character gives UTF-16 away. */
	if (get_le16(bytes) == 0xFEFF || (bytes[0] && !bytes[1]))
		file->encoding = ENCODING_UTF16_LE;
	else if (get_be16(bytes) == 0xFEFF || (!bytes[0] && bytes[1]))
		file->encoding = ENCODING_UTF16_BE;
	return 0;
}

/* A byte or a UTF-16 unit, END_OF_TEXT, or a negative errno. */
static int32_t next_unit(struct text_file *file)
{
	size_t size = file->encoding == ENCODING_BYTES ? 1 : 2;

	if (file->end - file->start < size) {
		ssize_t length = fill(file, size);

		if (length < (ssize_t)size)
			return length < 0 ? (int32_t)length : END_OF_TEXT;
	}

	const uint8_t *bytes = file->buffer + file->start;

	file->start += size;
	if (size == 1)
		return bytes[0];
	return file->encoding == ENCODING_UTF16_LE ? get_le16(bytes) : get_be16(bytes);
}

static size_t store_unit(struct text_file *file, uint32_t unit, char *out)
{
	if (file->encoding == ENCODING_BYTES) {
		*out = (char)unit;
		return 1;
	}
	if (utf16_is_high(unit)) {
		uint32_t low = (uint32_t)next_unit(file);

		unit = utf16_is_low(low) ? utf16_join(unit, low) : UNICODE_REPLACEMENT;
	}
	return utf8_encode(unit, out);
}

int text_file_read_line(struct text_file *file, char **line)
{
	int32_t unit = file->encoding == ENCODING_UNKNOWN ? detect_encoding(file) : 0;
	size_t length = 0;

	if (unit < 0)
		return unit;
	unit = next_unit(file);
	if (unit == '\n' && file->after_cr)
		unit = next_unit(file);
	if (unit == END_OF_TEXT)
		return 0;

	file->line_number++;
	for (; unit != END_OF_TEXT && unit != '\n' && unit != '\r'; unit = next_unit(file)) {
		if (unit <= 0)
			return unit ? unit : -EILSEQ;
		length += store_unit(file, (uint32_t)unit, file->line + length);
		if (length > file->line_limit)
			return -EMSGSIZE;
	}
	file->after_cr = unit == '\r';
	file->line[length] = '\0';
	*line = file->line;
	return 1;
}

unsigned long text_file_line_number(const struct text_file *file)
{
	return file->line_number;
}

const char *text_file_strerror(int error)
{
	if (error == -EMSGSIZE)
		return "the line is too long";
	return error == -EILSEQ ? "this is not text (it holds a NUL byte)" : strerror(-error);
}
