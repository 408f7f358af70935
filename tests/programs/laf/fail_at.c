/*
 * Preloaded, it strikes at the Nth call that changes a file. KILL_AT=N kills the process, in the
 * middle of a write. With FULL_AT=N, that call and all later ones find the disk full.
 */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "base/macro.h"

static bool reached(const char *variable, long calls)
{
	const char *value = getenv(variable);

	return value && calls >= atol(value);
}

static bool strikes(int fd, const void *data, size_t length)
{
	static long calls;
	bool kills = reached("KILL_AT", ++calls);

	if (!kills && !reached("FULL_AT", calls))
		return false;
	if (length)
		syscall(SYS_write, fd, data, length / 2);
	if (kills)
		raise(SIGKILL);
	errno = ENOSPC;
	return true;
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's are reserved */
EXPORT ssize_t write(int fd, const void *data, size_t length)
{
	struct stat status;

	if (fd > STDERR_FILENO && !fstat(fd, &status) && S_ISREG(status.st_mode) &&
	    strikes(fd, data, length))
		return -1;
	return syscall(SYS_write, fd, data, length);
}

/* Skipped: the page cache outlives a process, and the tests call it thousands of times. */
EXPORT int fsync(int fd)
{
	return strikes(fd, NULL, 0) ? -1 : 0;
}

EXPORT int rename(const char *from, const char *to)
{
	return strikes(-1, NULL, 0) ? -1 : renameat(AT_FDCWD, from, AT_FDCWD, to);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
