#include "sensors/waydroid/client_watch.h"

#include <errno.h>
#include <signal.h>
#include <sys/syscall.h>

#include "base/cleanup.h"

#define CHECK_INTERVAL_NS (2 * NS_PER_S)

static void report_death(struct waydroid_client_watch *watch)
{
	pid_t pid = watch->pid;

	waydroid_client_watch_set(watch, 0, false);
	watch->died(watch, pid);
}

static void process_ended(struct loop_io *io, uint32_t events)
{
	report_death(container_of(io, struct waydroid_client_watch, pidfd));
}

static void check_process(struct loop_timer *timer)
{
	struct waydroid_client_watch *watch =
		container_of(timer, struct waydroid_client_watch, check);

	if (kill(watch->pid, 0) < 0 && errno == ESRCH)
		report_death(watch);
	else
		loop_timer_start(watch->loop, timer, CHECK_INTERVAL_NS, check_process);
}

void waydroid_client_watch_set(struct waydroid_client_watch *watch, pid_t pid, bool needed)
{
	if (pid != watch->pid) {
		autoclose int fd = pid ? (int)syscall(SYS_pidfd_open, pid, 0) : -1;

		watch->pid = pid;
		loop_io_close(&watch->pidfd);
		if (fd >= 0 &&
		    !loop_io_start(watch->loop, &watch->pidfd, fd, EPOLLIN, process_ended))
			take_fd(&fd);
	}
	if (!pid || !needed || loop_io_active(&watch->pidfd))
		loop_timer_stop(&watch->check);
	else if (!loop_timer_active(&watch->check))
		loop_timer_start(watch->loop, &watch->check, 0, check_process);
}
