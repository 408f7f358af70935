#pragma once

#include <errno.h>
#include <sys/ioctl.h>

/* An ioctl with a negative errno. The request is an unsigned long to glibc, an int to others. */
static inline int device_ioctl(int fd, unsigned long request, void *argument)
{
#ifdef __GLIBC__
	int result = ioctl(fd, request, argument);
#else
	int result = ioctl(fd, (int)request, argument);
#endif

	return result == -1 ? -errno : result;
}
