/* Preloaded, it takes CLOCK_BOOTTIME from timerfd; with $OLD_KERNEL_2_6 also from clock_gettime. */
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "base/macro.h"

/* By their symbols, as the C library's headers rename some of them. */
EXPORT int old_timerfd_create(int clock, int flags) __asm__("timerfd_create");
EXPORT int old_clock_gettime(int clock, struct timespec *now) __asm__("clock_gettime");

static int refuse(void)
{
	errno = EINVAL;
	return -1;
}

int old_timerfd_create(int clock, int flags)
{
	return clock == CLOCK_BOOTTIME ? refuse() : (int)syscall(SYS_timerfd_create, clock, flags);
}

/* As after an hour of suspend, the two clocks differ. */
int old_clock_gettime(int clock, struct timespec *now)
{
	if (clock == CLOCK_BOOTTIME && getenv("OLD_KERNEL_2_6"))
		return refuse();

	int result = (int)syscall(SYS_clock_gettime, clock, now);

	if (!result && clock == CLOCK_BOOTTIME)
		now->tv_sec += 3600;
	return result;
}
