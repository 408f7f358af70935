#include "tests/rigs/scratch.h"

#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <limits.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/text.h"

static char directory[64], path[PATH_MAX];
static int real_stderr = -1;

int scratch_setup(void **state)
{
	text_copy(directory, sizeof(directory), "/tmp/handset-XXXXXX");
	return !mkdtemp(directory);
}

static int remove_entry(const char *name, const struct stat *status, int kind, struct FTW *where)
{
	return remove(name);
}

int scratch_teardown(void **state)
{
	if (real_stderr >= 0)
		fputs(scratch_log(), stderr);
	return nftw(directory, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *scratch_directory(void)
{
	return directory;
}

static const char *path_of(const char *name)
{
	text_format(path, sizeof(path), "%s/%s", directory, name);
	return path;
}

const char *scratch_write(const char *name, const void *data, size_t length)
{
	autoclose int fd = creat(path_of(name), 0600);

	assert_int_equal(fd_write_all(fd, data, length), 0);
	return path;
}

const char *scratch_find(const char *pattern)
{
	glob_t found;
	bool single = !glob(path_of(pattern), 0, NULL, &found) && found.gl_pathc == 1;

	if (single)
		text_copy(path, sizeof(path), found.gl_pathv[0]);
	globfree(&found);
	return single ? path : NULL;
}

void scratch_capture_log(void)
{
	char name[sizeof(directory) + 8];

	text_format(name, sizeof(name), "%s/.log", directory);

	autoclose int fd = open(name, O_RDWR | O_CREAT | O_TRUNC, 0600);

	real_stderr = dup(STDERR_FILENO);
	dup2(fd, STDERR_FILENO);
}

const char *scratch_log(void)
{
	static char text[4096];
	ssize_t length = pread(STDERR_FILENO, text, sizeof(text) - 1, 0);

	text[MAX(length, 0)] = '\0';
	dup2(real_stderr, STDERR_FILENO);
	close_fd(&real_stderr);
	return text;
}
