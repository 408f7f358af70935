#include "sensors/recording/gzip_input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

int gzip_input_open(const char *path, struct gzFile_s **input)
{
	int fd = strcmp(path, "-") ? open(path, O_RDONLY | O_CLOEXEC)
				   : fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);

	if (fd < 0)
		return -errno;
	*input = gzdopen(fd, "rb");
	if (!*input) {
		close(fd);
		return -ENOMEM;
	}
	return 0;
}

void gzip_input_close(struct gzFile_s *input)
{
	if (input)
		gzclose_r(input);
}

ssize_t gzip_input_read(void *input, void *buffer, size_t size)
{
	int length = gzread(input, buffer, (unsigned int)size);
	int system_error = errno, status;

	if (length > 0)
		return length;

	/* gzread reports a truncated archive as an ordinary end. */
	gzerror(input, &status);
	switch (status) {
	case Z_OK:
		return 0;
	case Z_BUF_ERROR:
		return -ENODATA;
	case Z_ERRNO:
		return system_error ? -system_error : -EIO;
	case Z_MEM_ERROR:
		return -ENOMEM;
	default:
		return -EBADMSG;
	}
}
