#include "fastrpc/overlay.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"

#define OVERLAY_NAME "overlay.v1"
/* Beside the DSP's directories, all of which are below /persist. */
#define STAGING "/staging"
#define SPARE "/spare"
#define REMOVED_MARK "removed"

static uint64_t bytes_of(const struct stat *status)
{
	return S_ISREG(status->st_mode) ? (uint64_t)status->st_size : 0;
}

static void count_entries(struct overlay *overlay, int parent_fd, const char *name)
{
	int fd = openat(parent_fd, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	DIR *directory = fd < 0 ? NULL : fdopendir(fd);
	struct stat status;

	if (!directory) {
		close_fd(&fd);
		return;
	}
	for (const struct dirent *entry; (entry = readdir(directory));) {
		if (!strcmp(entry->d_name, ".") || !strcmp(entry->d_name, "..") ||
		    fstatat(fd, entry->d_name, &status, AT_SYMLINK_NOFOLLOW) < 0)
			continue;
		overlay->entries++;
		overlay->bytes += bytes_of(&status);
		if (S_ISDIR(status.st_mode))
			count_entries(overlay, fd, entry->d_name);
	}
	closedir(directory);
}

static int lock_directory(struct overlay *overlay, const char *state_directory)
{
	char path[PATH_MAX], real[PATH_MAX];

	if (!text_format(path, sizeof(path), "%s/" OVERLAY_NAME, state_directory))
		return -ENAMETOOLONG;

	int error = directory_create(path, 0700);

	if (error)
		return error;
	if (!realpath(path, real) || access(real, W_OK) < 0)
		return -errno;
	if (!text_copy(overlay->directory, sizeof(overlay->directory), real))
		return -ENAMETOOLONG;
	overlay->lock_fd = open(real, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	return overlay->lock_fd < 0 || flock(overlay->lock_fd, LOCK_EX | LOCK_NB) < 0 ? -errno : 0;
}

int overlay_open(struct overlay *overlay, const char *state_directory)
{
	*overlay = (struct overlay){ .lock_fd = -1 };

	int error = lock_directory(overlay, state_directory);

	if (error == -EWOULDBLOCK)
		return log_fail(error,
				"another handset-sscrpcd uses %s\n"
				"Stop it, or choose another directory with --state-dir.",
				state_directory);
	if (error)
		return log_fail(error,
				"cannot keep the DSP's files in %s: %s\n"
				"Choose a directory that you can write to, with --state-dir.",
				state_directory, strerror(-error));
	count_entries(overlay, overlay->lock_fd, "persist");
	return 0;
}

void overlay_close(struct overlay *overlay)
{
	close_fd(&overlay->lock_fd);
}

/* The real path, after a check that only true directories lead there. Given `created`, it makes
 * the missing ones, and counts them there. */
static int locate(const struct overlay *overlay, const char *path, char real[static PATH_MAX],
		  uint64_t *created)
{
	struct stat status;

	text_format(real, PATH_MAX, "%s%s", overlay->directory, path);
	for (char *slash = real + strlen(overlay->directory); (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		if (created && !mkdir(real, 0700)) {
			++*created;
			file_sync_parent(real);
		} else if (created && errno != EEXIST) {
			return -errno;
		}
		if (lstat(real, &status) < 0)
			return -errno;
		if (!S_ISDIR(status.st_mode))
			return -ENOTDIR;
		*slash = '/';
	}
	return 0;
}

int overlay_read(const struct overlay *overlay, const char *path)
{
	char real[PATH_MAX];
	int error = locate(overlay, path, real, NULL);

	if (error)
		return error;

	int fd = open(real, O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

	return fd < 0 ? -errno : fd;
}

/* An entry that is about to be replaced, and what the overlay will then hold. */
struct change {
	char real[PATH_MAX];
	bool exists;
	uint64_t bytes, entries;
};

static int explain(const struct change *change, int error)
{
	log_limited("cannot change %s: %s", change->real, strerror(-error));
	return error;
}

static int plan(struct overlay *overlay, const char *path, size_t length, struct change *change)
{
	int error = locate(overlay, path, change->real, &overlay->entries);
	struct stat old = { 0 };

	if (error)
		return explain(change, error);
	change->exists = !lstat(change->real, &old);
	change->bytes = overlay->bytes - MIN(bytes_of(&old), overlay->bytes) + length;
	change->entries = overlay->entries + !change->exists;
	if (change->bytes <= MAX(overlay->bytes, OVERLAY_BYTES_MAX) &&
	    change->entries <= MAX(overlay->entries, OVERLAY_ENTRIES_MAX))
		return 0;
	log_limited("refused to write %s: the DSP has filled its %d MiB or %d files\n"
		    "To start afresh, stop this server and remove %s.",
		    path, OVERLAY_BYTES_MAX >> 20, OVERLAY_ENTRIES_MAX, overlay->directory);
	return -EDQUOT;
}

static int conclude(struct overlay *overlay, const struct change *change, int error)
{
	if (error)
		return explain(change, error);
	overlay->bytes = change->bytes;
	overlay->entries = change->entries;
	error = file_sync_parent(change->real);
	return error ? explain(change, error) : 0;
}

/* Any name beside the file might be one of the DSP's, so the new content is made elsewhere. */
int overlay_write(struct overlay *overlay, const char *path, const void *data, size_t length)
{
	char staging[PATH_MAX];
	struct change change;
	int error = plan(overlay, path, length, &change);

	if (error)
		return error;
	text_format(staging, sizeof(staging), "%s" STAGING, overlay->directory);
	error = file_replace(staging, data, length, 0600);
	if (!error && rename(staging, change.real) < 0)
		error = -errno;
	return conclude(overlay, &change, error);
}

static int make_directory(const char *path)
{
	return mkdir(path, 0700);
}

static int make_mark(const char *path)
{
	return symlink(REMOVED_MARK, path);
}

/*
 * If the old entry went first, a crash or a full disk would bring the root's file back. A plain
 * rename cannot put a directory in the place of a link, or the reverse.
 */
static int replace_entry(const struct overlay *overlay, const struct change *change,
			 int (*make)(const char *path))
{
	char spare[PATH_MAX];

	if (!change->exists)
		return make(change->real) < 0 ? -errno : 0;
	text_format(spare, sizeof(spare), "%s" SPARE, overlay->directory);
	remove(spare);

	bool done = !make(spare) && !syscall(SYS_renameat2, AT_FDCWD, spare, AT_FDCWD, change->real,
					     RENAME_EXCHANGE);
	int error = done ? 0 : -errno;

	remove(spare);
	return error;
}

int overlay_make_directory(struct overlay *overlay, const char *path)
{
	struct change change;

	return plan(overlay, path, 0, &change)
		       ?: conclude(overlay, &change,
				   replace_entry(overlay, &change, make_directory));
}

int overlay_remove(struct overlay *overlay, const char *path, bool hide)
{
	struct change change;
	int error = plan(overlay, path, 0, &change);

	if (error)
		return error;
	if (hide)
		error = replace_entry(overlay, &change, make_mark);
	else if (remove(change.real) < 0)
		error = -errno;
	change.entries -= !hide;
	return conclude(overlay, &change, error);
}
