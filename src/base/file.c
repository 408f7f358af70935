#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/text.h"

ssize_t fd_read_all(int fd, void *buffer, size_t size)
{
	size_t done = 0;

	while (done < size) {
		ssize_t length = read(fd, (char *)buffer + done, size - done);

		if (!length)
			break;
		if (length > 0)
			done += (size_t)length;
		else if (errno != EINTR)
			return -errno;
	}
	return (ssize_t)done;
}

int fd_write_all(int fd, const void *data, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t written = write(fd, (const char *)data + done, length - done);

		if (!written)
			return -EIO;
		if (written > 0)
			done += (size_t)written;
		else if (errno != EINTR)
			return -errno;
	}
	return 0;
}

int file_read_text(int directory_fd, const char *path, char *out, size_t size)
{
	autoclose int fd = openat(directory_fd, path, O_RDONLY | O_CLOEXEC);

	if (fd < 0)
		return -errno;

	ssize_t length = fd_read_all(fd, out, size);

	if (length < 0)
		return (int)length;
	if ((size_t)length == size)
		return -EFBIG;
	out[length] = '\0';
	text_trim(out);
	return 0;
}

int file_write_text(int directory_fd, const char *path, const char *text)
{
	autoclose int fd = openat(directory_fd, path, O_WRONLY | O_TRUNC | O_CLOEXEC);
	ssize_t written;

	if (fd < 0)
		return -errno;
	/* A short count is no reason to write again: some drivers answer success with 0. */
	do
		written = write(fd, text, strlen(text));
	while (written < 0 && errno == EINTR);
	return written < 0 ? -errno : 0;
}

int file_sync_parent(const char *path)
{
	char copy[PATH_MAX];

	if (!text_copy(copy, sizeof(copy), path))
		return -ENAMETOOLONG;

	autoclose int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	/* EINVAL: this file system has nothing to sync for a directory. */
	return fd < 0 || (fsync(fd) < 0 && errno != EINVAL) ? -errno : 0;
}

int file_replace(const char *path, const void *data, size_t length, mode_t mode)
{
	char temporary[PATH_MAX];

	if (!text_format(temporary, sizeof(temporary), "%s.new", path))
		return -ENAMETOOLONG;
	unlink(temporary);

	autoclose int fd = open(temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);

	if (fd < 0)
		return -errno;

	int error = fd_write_all(fd, data, length);

	if (!error && (fsync(fd) < 0 || rename(temporary, path) < 0))
		error = -errno;
	if (error) {
		unlink(temporary);
		return error;
	}
	return file_sync_parent(path);
}

int directory_create(const char *path, mode_t mode)
{
	char copy[PATH_MAX];
	struct stat status;

	if (!text_format(copy, sizeof(copy), "%s/", path))
		return -ENAMETOOLONG;
	for (char *slash = strchr(copy + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		if (stat(copy, &status) < 0 && mkdir(copy, mode) < 0 && errno != EEXIST)
			return -errno;
		*slash = '/';
	}
	return stat(copy, &status) < 0 ? -errno : 0;
}
