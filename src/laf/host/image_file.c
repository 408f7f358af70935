#include "laf/host/image_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/host/progress.h"

#define PRIVATE 0600
#define SPARE_NAMES 1000

static int complain(const struct laf_output *output, int error)
{
	if (error)
		log_error("cannot write %s: %s%s", output->path, strerror(-error),
			  error == -EFBIG ? "\nA FAT file system cannot hold files of 4 GiB." : "");
	return error;
}

static int prepare(struct laf_output *output, const char *path)
{
	memset(output, 0, offsetof(struct laf_output, buffer));
	output->fd = -1;
	text_copy(output->path, sizeof(output->path), path);
	if (!text_format(output->part_path, sizeof(output->part_path), "%s" PART_SUFFIX, path))
		return complain(output, -ENAMETOOLONG);
	return 0;
}

int output_create(struct laf_output *output, const char *path)
{
	if (prepare(output, path) < 0)
		return -ENAMETOOLONG;
	/* A file that has the name already may be somebody's unfinished download. */
	for (int i = 1; i <= SPARE_NAMES; i++) {
		output->fd =
			open(output->part_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, PRIVATE);
		if (output->fd >= 0 || errno != EEXIST)
			break;
		text_format(output->part_path, sizeof(output->part_path), "%s.%d" PART_SUFFIX, path,
			    i);
	}
	return complain(output, output->fd < 0 ? -errno : 0);
}

int output_open(struct laf_output *output, const char *path)
{
	bool standard = !strcmp(path, "-");
	struct stat status;

	if (prepare(output, standard ? "standard output" : path) < 0)
		return -ENAMETOOLONG;
	if (!standard && stat(path, &status) < 0)
		return *path ? output_create(output, path) : complain(output, -ENOENT);
	if (!standard && S_ISREG(status.st_mode)) {
		autofree char *target = realpath(path, NULL);

		return target ? output_create(output, target) : complain(output, -errno);
	}
	if (standard ? isatty(STDOUT_FILENO) : S_ISBLK(status.st_mode))
		return log_fail(-EINVAL, "%s is a %s\nName a file.", output->path,
				standard ? "terminal" : "disk of this computer");
	output->direct = true;
	output->fd = standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
			      : open(path, O_WRONLY | O_NOCTTY | O_CLOEXEC);
	return complain(output, output->fd < 0 ? -errno : 0);
}

int output_resume(struct laf_output *output, const char *path)
{
	if (prepare(output, path) < 0)
		return -ENAMETOOLONG;
	output->fd = open(output->part_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, PRIVATE);
	return complain(output, output->fd < 0 ? -errno : 0);
}

bool local_is_zero(const uint8_t *bytes, size_t length)
{
	return length && !bytes[0] && !memcmp(bytes, bytes + 1, length - 1);
}

/* Much of a phone is empty. Files only grow at their end, so a hole covers no older bytes. */
static int append(const struct laf_output *output)
{
	if (output->direct || !local_is_zero(output->buffer, output->pending))
		return fd_write_all(output->fd, output->buffer, output->pending);

	off_t end = lseek(output->fd, (off_t)output->pending, SEEK_CUR);

	return end < 0 || ftruncate(output->fd, end) < 0 ? -errno : 0;
}

static int flush(struct laf_output *output)
{
	if (!output->error)
		output->error = complain(output, append(output));
	output->pending = 0;
	return output->error;
}

int output_resize(struct laf_output *output, uint64_t size)
{
	if (flush(output) < 0)
		return output->error;
	if (ftruncate(output->fd, (off_t)size) < 0 || lseek(output->fd, (off_t)size, SEEK_SET) < 0)
		return complain(output, -errno);
	return 0;
}

int output_write(struct laf_output *output, const void *data, size_t length)
{
	for (size_t done = 0, count; done < length; done += count) {
		count = MIN(length - done, sizeof(output->buffer) - output->pending);
		memcpy(output->buffer + output->pending, (const uint8_t *)data + done, count);
		output->pending += count;
		if (output->pending == sizeof(output->buffer) && flush(output) < 0)
			break;
	}
	return output->error;
}

int output_sync(struct laf_output *output)
{
	if (flush(output) < 0)
		return output->error;
	return complain(output, fsync(output->fd) < 0 ? -errno : 0);
}

static int publish(struct laf_output *output)
{
	int error = output_sync(output);

	if (error)
		return error;
	if (rename(output->part_path, output->path) < 0)
		return complain(output, -errno);
	return complain(output, file_sync_parent(output->path));
}

int output_finish(struct laf_output *output, int error)
{
	if (!error)
		error = output->direct ? flush(output) : publish(output);
	if (error && output->fd >= 0 && !output->direct)
		unlink(output->part_path);
	close_fd(&output->fd);
	return error;
}

int output_keep_old(const struct laf_output *output)
{
	char old[PATH_MAX];
	struct stat status;

	if (lstat(output->path, &status) < 0)
		return 0;
	for (int i = 1; i <= SPARE_NAMES; i++) {
		if (!text_format(old, sizeof(old), "%s.%d.old", output->path, i))
			return complain(output, -ENAMETOOLONG);
		if (!lstat(old, &status))
			continue;
		if (rename(output->path, old) < 0)
			return complain(output, -errno);
		log_info("the file that was there is kept as %s", old);
		return 0;
	}
	return complain(output, -EEXIST);
}

/* The kernel refuses to seek past the largest file that a file system can hold. */
static bool can_hold(const char *directory, uint64_t size)
{
	char path[PATH_MAX];
	struct rlimit limit;

	if (!getrlimit(RLIMIT_FSIZE, &limit) && limit.rlim_cur != RLIM_INFINITY &&
	    size > limit.rlim_cur)
		return false;
	if (size <= INT32_MAX || !text_format(path, sizeof(path), "%s/.probe-XXXXXX", directory))
		return true;

	autoclose int fd = mkostemp(path, O_CLOEXEC);

	if (fd < 0)
		return true;
	unlink(path);
	return lseek(fd, (off_t)size, SEEK_SET) >= 0;
}

int local_check_size(const char *directory, const char *name, uint64_t size)
{
	char text[SIZE_TEXT_MAX];

	if (can_hold(directory, size))
		return 0;
	return log_fail(
		-EFBIG,
		"%s cannot take the %s of %s: File too large for its file system or ulimit\n"
		"FAT32 holds no file of 4 GiB. Move the folder to another file system, or "
		"leave %s out.",
		directory, size_text(size, text), name, name);
}

int local_open(const char *path, uint64_t *size)
{
	autoclose int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return -errno;
	if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
		return S_ISDIR(status.st_mode) ? -EISDIR : -ESPIPE;

	off_t end = lseek(fd, 0, SEEK_END);

	if (end < 0)
		return -errno;
	*size = (uint64_t)end;
	return take_fd(&fd);
}

int local_read(int fd, uint64_t offset, void *out, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t count =
			pread(fd, (uint8_t *)out + done, length - done, (off_t)(offset + done));

		if (count > 0)
			done += (size_t)count;
		else if (!count || errno != EINTR)
			return count ? -errno : -ENODATA;
	}
	return 0;
}

const char *local_strerror(int error)
{
	switch (-error) {
	case ENODATA:
		return "the file is cut short";
	case ESPIPE:
		return "it is not a regular file";
	case EINTR:
		return "interrupted";
	default:
		return strerror(-error);
	}
}

int local_path(char out[static PATH_MAX], const char *directory, const char *name,
	       const char *suffix)
{
	if (text_format(out, PATH_MAX, "%s/%s%s", directory, name, suffix))
		return 0;
	return log_fail(-ENAMETOOLONG, "the name of the directory is too long");
}

int local_find(char out[static PATH_MAX], const char *directory, const char *name,
	       const char *suffix)
{
	if (local_path(out, directory, name, suffix) < 0)
		return -ENAMETOOLONG;

	DIR *entries = access(out, F_OK) < 0 ? opendir(directory) : NULL;
	char *wanted = out + strlen(directory) + 1;
	const struct dirent *entry;

	if (!entries)
		return 0;
	while ((entry = readdir(entries)))
		if (!strcasecmp(entry->d_name, wanted))
			memcpy(wanted, entry->d_name, strlen(wanted));
	closedir(entries);
	return 0;
}

const char *local_name(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash ? slash + 1 : path;
}

char *local_directory(const char *path, char out[static PATH_MAX])
{
	int length = (int)(local_name(path) - path);

	text_format(out, PATH_MAX, "%.*s", MAX(length - 1, 1), length ? path : ".");
	return out;
}

int local_store(const char *directory, const char *name, const char *text)
{
	char path[PATH_MAX];

	if (local_find(path, directory, name, "") < 0)
		return -ENAMETOOLONG;

	int error = text ? file_replace(path, text, strlen(text), 0600) : -ENOMEM;

	return error ? log_fail(error, "cannot write %s: %s", path, strerror(-error)) : 0;
}
