#include "fastrpc/vendor.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "fastrpc/place.h"

/* The DSP cannot change the root, so what realpath finds still holds when it is opened. */
int vendor_open(const char *root, const char *local)
{
	char path[PATH_MAX], real[PATH_MAX];
	struct stat status;

	if (!text_format(path, sizeof(path), "%s/%s", root, local))
		return -ENAMETOOLONG;
	if (!realpath(path, real) || stat(real, &status) < 0)
		return errno == ENOTDIR ? -ENOENT : -errno;
	if (!path_below(real, root)) {
		log_limited("not serving %s: it is a link that leads out of %s\n"
			    "Put a copy or a bind mount there instead.",
			    path, root);
		return -ENOENT;
	}
	if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
		return -ENOENT;

	int fd = open(real, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

	return fd < 0 ? -errno : fd;
}

struct source {
	int fd;
	off_t offset;
	uint8_t last; /* byte that is not 0, which in UTF-16 is that of the last character */
};

static ssize_t read_source(void *data, void *buffer, size_t size)
{
	struct source *source = data;
	ssize_t length = pread(source->fd, buffer, size, source->offset);

	if (length < 0)
		return -errno;
	for (ssize_t i = 0; i < length; i++)
		source->last = ((uint8_t *)buffer)[i] ?: source->last;
	source->offset += length;
	return source->offset > VENDOR_TEXT_MAX ? -EFBIG : length;
}

static int copy_lines(int fd, FILE *out)
{
	struct source source = { fd };
	struct text_file *file = text_file_new(read_source, &source, VENDOR_TEXT_MAX);
	const char *before = "";
	char *line;
	int result;

	if (!file)
		return -ENOMEM;
	for (; (result = text_file_read_line(file, &line)) > 0; before = "\n")
		fprintf(out, "%s%s", before, line);
	if (source.last == '\n' || source.last == '\r')
		fputc('\n', out);
	text_file_close(file);
	return result;
}

ssize_t vendor_read_text(int fd, char **text)
{
	autofree char *buffer = NULL;
	size_t length = 0;
	FILE *out = open_memstream(&buffer, &length);

	if (!out)
		return -ENOMEM;

	int error = copy_lines(fd, out);

	if (fclose(out) || error)
		return error ?: -ENOMEM;
	*text = take_pointer(buffer);
	return (ssize_t)length;
}
