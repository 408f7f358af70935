/* What the kernels of Android 4 have and its C library lacks. Android.mk puts it first. */
#pragma once

#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/inotify.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <unistd.h>

#if defined(__ANDROID_API__) && __ANDROID_API__ < 21
#define epoll_create1(flags) ((int)syscall(SYS_epoll_create1, flags))
#define inotify_init1(flags) ((int)syscall(SYS_inotify_init1, flags))
#define timerfd_create(clock, flags) ((int)syscall(SYS_timerfd_create, clock, flags))
#define timerfd_settime(...) syscall(SYS_timerfd_settime, __VA_ARGS__)
#define accept4(...) ((int)syscall(SYS_accept4, __VA_ARGS__))
#define signalfd signalfd_by_number
#define posix_openpt(flags) open("/dev/ptmx", flags)
#define stpcpy copy_to_end

/* The only locale there is "C". */
#define localeconv() (&(struct lconv){ .decimal_point = "." })

static inline char *copy_to_end(char *out, const char *text)
{
	size_t length = strlen(text);

	return (char *)memcpy(out, text, length + 1) + length;
}

/* The kernel takes 64 signals, and the C library's set may hold 32. */
static inline int signalfd_by_number(int fd, const sigset_t *set, int flags)
{
	uint64_t mask = 0;

	memcpy(&mask, set, sizeof(*set) < sizeof(mask) ? sizeof(*set) : sizeof(mask));
	return (int)syscall(SYS_signalfd4, fd, &mask, sizeof(mask), flags);
}
#endif
