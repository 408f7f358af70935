/*
 * Preloaded, it counts the calls that change a directory or make a file last. KILL_AT=N kills the
 * process at the Nth. With FULL_AT=N, those from the Nth on that take space find the disk full.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/macro.h"

static bool reached(const char *variable, long calls)
{
	const char *value = getenv(variable);

	return value && calls >= atol(value);
}

static bool disk_is_full(void)
{
	static long calls;

	if (reached("KILL_AT", ++calls))
		raise(SIGKILL);
	if (!reached("FULL_AT", calls))
		return false;
	errno = ENOSPC;
	return true;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved */

/* Skipped, since the page cache outlives a process. A file gets its blocks here at the latest. */
EXPORT int fsync(int fd)
{
	struct stat status;

	return disk_is_full() && !fstat(fd, &status) && S_ISREG(status.st_mode) ? -1 : 0;
}

EXPORT int mkdir(const char *path, mode_t mode)
{
	return access(path, F_OK) < 0 && disk_is_full() ? -1 : mkdirat(AT_FDCWD, path, mode);
}

EXPORT int symlink(const char *target, const char *path)
{
	return disk_is_full() ? -1 : symlinkat(target, AT_FDCWD, path);
}

EXPORT int rename(const char *from, const char *to)
{
	disk_is_full();
	return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
