/*
 * Stands in for the kernel where there is no CUSE. With HANDSET_SIM_AKM8976 naming the simulator's
 * socket, the daemon node and the slider open as that socket's path, and their ioctls go to it.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "base/unix_socket.h"
#include "sensors/drivers/akm8976/kernel.h"

#define SOCKET_VARIABLE "HANDSET_SIM_AKM8976"
#define SLIDER_PATH "/dev/input/event4"

/* By their symbols, as the C library's headers rename some of them. */
EXPORT int preload_open(const char *path, int flags, ...) __asm__("open");
EXPORT int preload_open64(const char *path, int flags, ...) __asm__("open64")
	__attribute__((alias("open")));
EXPORT int preload_ioctl(int fd, unsigned long request, ...) __asm__("ioctl");

int preload_open(const char *path, int flags, ...)
{
	const char *socket_path = getenv(SOCKET_VARIABLE);
	va_list arguments;

	va_start(arguments, flags);

	int mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, int) : 0;

	va_end(arguments);
	if (socket_path && (!strcmp(path, AKM_DEVICE_PATH) || !strcmp(path, SLIDER_PATH))) {
		path = socket_path;
		flags = O_PATH | (flags & O_CLOEXEC);
	} else if (socket_path && text_after(path, "/dev/input/")) {
		errno = ENOENT;
		return -1;
	}
	return (int)syscall(SYS_openat, AT_FDCWD, path, flags | O_LARGEFILE, mode);
}

static int call_simulator(const char *path, uint32_t request, void *argument)
{
	autoclose int fd = unix_socket_connect(path, SOCK_SEQPACKET);
	size_t size = _IOC_SIZE(request);
	int error = -ENODEV;
	const struct iovec out[] = {
		{ &request, sizeof(request) },
		{ argument, _IOC_DIR(request) & _IOC_WRITE ? size : 0 },
	};
	const struct iovec in[] = {
		{ &error, sizeof(error) },
		{ argument, _IOC_DIR(request) & _IOC_READ ? size : 0 },
	};
	const struct msghdr message = { .msg_iov = (struct iovec *)out, .msg_iovlen = 2 };

	if (fd < 0 || fcntl(fd, F_SETFL, 0) < 0 || sendmsg(fd, &message, MSG_NOSIGNAL) < 0)
		return -ENODEV;
	while (readv(fd, in, ARRAY_SIZE(in)) < 0 && errno == EINTR)
		shutdown(fd, SHUT_WR);
	return error;
}

int preload_ioctl(int fd, unsigned long request, ...)
{
	const char *socket_path = getenv(SOCKET_VARIABLE);
	struct stat status;
	va_list arguments;

	va_start(arguments, request);

	void *argument = va_arg(arguments, void *);

	va_end(arguments);
	if (!socket_path || fstat(fd, &status) < 0 || !S_ISSOCK(status.st_mode) ||
	    !(fcntl(fd, F_GETFL) & O_PATH))
		return (int)syscall(SYS_ioctl, fd, request, argument);

	int error = call_simulator(socket_path, (uint32_t)request, argument);

	if (error)
		errno = -error;
	return error ? -1 : 0;
}
