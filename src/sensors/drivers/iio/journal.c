#include "sensors/drivers/iio/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"

#define FORMAT "handset-sysfs "
#define VERSION "1 "
#define HEADING_MAX 128
#define JOURNAL_MAX 32768
#define PATH_LENGTH 512

struct journal {
	int fd; /* locked for as long as its service lives */
	off_t last_entry;
	char *text, *rest;
	char path[];
};

void journal_end(struct journal *journal)
{
	if (!journal)
		return;
	unlink(journal->path);
	close(journal->fd);
	free(journal->text);
	free(journal);
}

/* A device that has been made anew has another inode, and its driver's own settings again. */
static void make_heading(int device, char out[static HEADING_MAX])
{
	struct stat status = { 0 };
	char boot[48];

	if (file_read_text(AT_FDCWD, "/proc/sys/kernel/random/boot_id", boot, sizeof(boot)))
		*boot = '\0';
	fstat(device, &status);
	text_format(out, HEADING_MAX, FORMAT VERSION "%s %llu\n", boot,
		    (unsigned long long)status.st_ino);
}

static struct journal *open_locked(const char *state_directory, int device, int flags)
{
	char path[PATH_LENGTH], target[PATH_LENGTH] = "";
	struct stat status;

	text_format(path, sizeof(path), "/proc/self/fd/%d", device);
	if (!state_directory || readlink(path, target, sizeof(target) - 1) < 0 ||
	    !text_format(path, sizeof(path), "%s%s.sysfs", state_directory,
			 strrchr(target, '/') ?: "/"))
		return NULL;

	autoclose int fd =
		open(path, O_RDWR | O_APPEND | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC | flags, 0600);

	/* Root must not write to sysfs what another user has put there. */
	if (fd < 0 || flock(fd, LOCK_EX | LOCK_NB) < 0 || fstat(fd, &status) < 0 ||
	    !S_ISREG(status.st_mode) || status.st_nlink != 1 || status.st_uid != geteuid())
		return NULL;

	struct journal *journal = calloc(1, sizeof(*journal) + strlen(path) + 1);

	if (journal) {
		journal->fd = take_fd(&fd);
		memcpy(journal->path, path, strlen(path) + 1);
	}
	return journal;
}

struct journal *journal_begin(const char *state_directory, int device)
{
	char heading[HEADING_MAX];

	if (state_directory)
		directory_create(state_directory, 0700);

	struct journal *journal = open_locked(state_directory, device, O_CREAT | O_EXCL);

	make_heading(device, heading);
	if (journal && fd_write_all(journal->fd, heading, strlen(heading)))
		journal_end(take_pointer(journal));
	return journal;
}

struct journal *journal_take_over(const char *state_directory, int device)
{
	struct journal *journal = open_locked(state_directory, device, 0);
	char heading[HEADING_MAX];

	if (!journal)
		return NULL;
	make_heading(device, heading);
	journal->text = calloc(1, JOURNAL_MAX + 1);
	if (journal->text && fd_read_all(journal->fd, journal->text, JOURNAL_MAX) > 0) {
		if (text_after(journal->text, heading)) {
			journal->rest = journal->text + strlen(heading);
			return journal;
		}
		/* A later version's is left alone. */
		if (text_after(journal->text, FORMAT) && !text_after(journal->text, FORMAT VERSION))
			*journal->path = '\0';
	}
	journal_end(journal);
	return NULL;
}

/* It is not synced: whatever loses the page cache also resets the device. */
void journal_add(struct journal *journal, const char *name, const char *before)
{
	char line[PATH_LENGTH];

	if (!journal)
		return;
	journal->last_entry = lseek(journal->fd, 0, SEEK_END);
	if (!strchr(before, '\n') && text_format(line, sizeof(line), "%s\t%s\n", name, before))
		fd_write_all(journal->fd, line, strlen(line));
}

void journal_take_back(struct journal *journal)
{
	if (journal && ftruncate(journal->fd, journal->last_entry) < 0)
		log_debug("cannot shorten %s: %s", journal->path, strerror(errno));
}

bool journal_next(struct journal *journal, const char **name, const char **before)
{
	while (strchr(journal->rest, '\n')) {
		char *line = strsep(&journal->rest, "\n");

		*name = strsep(&line, "\t");
		*before = line;
		if (line && **name != '/' && !strstr(*name, ".."))
			return true;
	}
	return false;
}
