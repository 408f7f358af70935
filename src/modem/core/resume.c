#include "modem/core/resume.h"

#include <errno.h>
#include <limits.h>
#include <sys/timerfd.h>

#include "base/cleanup.h"

/* The kernel cancels such a timer when the wall clock jumps against CLOCK_MONOTONIC. */
static int arm(int fd)
{
	const struct itimerspec never = { .it_value.tv_sec = LONG_MAX };

	return timerfd_settime(fd, TFD_TIMER_ABSTIME | TFD_TIMER_CANCEL_ON_SET, &never, NULL);
}

static void cancelled(struct loop_io *io, uint32_t events)
{
	struct resume_watch *watch = container_of(io, struct resume_watch, io);
	uint64_t count;

	if (read(io->fd, &count, sizeof(count)) < 0 && errno == ECANCELED) {
		arm(io->fd);
		watch->resumed(watch);
	}
}

int resume_watch_start(struct loop *loop, struct resume_watch *watch,
		       void (*resumed)(struct resume_watch *watch))
{
	autoclose int fd = timerfd_create(CLOCK_REALTIME, TFD_NONBLOCK | TFD_CLOEXEC);

	if (fd < 0 || arm(fd) < 0)
		return -errno;

	int result = loop_io_start(loop, &watch->io, fd, EPOLLIN, cancelled);

	watch->resumed = resumed;
	if (result == 0)
		take_fd(&fd);
	return result;
}
