/*
 * Preloaded, it stands in for the kernel's rmnet. A request for such a link is appended to the file
 * RMNET_LOG, and then goes to the kernel as one for a bridge, which every kernel has.
 */
#include <fcntl.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/macro.h"

EXPORT ssize_t send(int fd, const void *buf, size_t n, int flags)
{
	static const char kind[] = "\x0A\0\1\0rmnet", substitute[] = "\x0B\0\1\0bridge";
	const char *found = memmem(buf, n, kind, sizeof(kind));
	const char *log = getenv("RMNET_LOG");
	char copy[256];

	if (!found || !log || n > sizeof(copy))
		return sendto(fd, buf, n, flags, NULL, 0);

	int file = open(log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
	size_t at = (size_t)(found - (const char *)buf);

	if (file < 0 || write(file, buf, n) < 0 || close(file) < 0)
		return -1;
	memcpy(copy, buf, n);
	memcpy(copy + at, substitute, sizeof(substitute));
	/* The attribute with rmnet's own values, which follows, becomes one without a meaning. */
	copy[at + RTA_ALIGN(sizeof(substitute)) + 2] = IFLA_INFO_UNSPEC;
	return sendto(fd, copy, n, flags, NULL, 0);
}
