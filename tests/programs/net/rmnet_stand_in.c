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

EXPORT ssize_t send(int fd, const void *bytes, size_t length, int flags)
{
	static const char kind[] = "\x0A\0\1\0rmnet", substitute[] = "\x0B\0\1\0bridge";
	const char *found = memmem(bytes, length, kind, sizeof(kind));
	const char *log = getenv("RMNET_LOG");
	char copy[256];

	if (!found || !log || length > sizeof(copy))
		return sendto(fd, bytes, length, flags, NULL, 0);

	int file = open(log, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
	size_t at = (size_t)(found - (const char *)bytes);

	if (file < 0 || write(file, bytes, length) < 0 || close(file) < 0)
		return -1;
	memcpy(copy, bytes, length);
	memcpy(copy + at, substitute, sizeof(substitute));
	/* The attribute with rmnet's own values, which follows, becomes one without a meaning. */
	copy[at + RTA_ALIGN(sizeof(substitute)) + 2] = IFLA_INFO_UNSPEC;
	return sendto(fd, copy, length, flags, NULL, 0);
}
