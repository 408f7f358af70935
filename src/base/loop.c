#include "base/loop.h"

#include <errno.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>

#include "base/cleanup.h"

#define EVENTS_PER_ROUND 64
#define DISARMED 0
#define AT_ONCE 1

struct loop {
	int epoll_fd;
	struct loop_io clock, signals;
	struct list timers; /* earliest first */
	struct list tasks;
	int64_t armed_ns;
	bool clock_is_monotonic; /* then it is set by the time that is left */
	bool dispatching, quit;
	int status;
	int ready_count;
	struct epoll_event ready[EVENTS_PER_ROUND];
};

/* During a round this waits for its end, so a timer started and stopped in it costs no call. */
static void arm_clock(struct loop *loop)
{
	if (loop->dispatching)
		return;

	struct loop_timer *first = list_first(&loop->timers, struct loop_timer, link);
	int64_t wanted_ns = first ? MAX(first->deadline_ns, AT_ONCE) : DISARMED;

	if (!list_empty(&loop->tasks))
		wanted_ns = AT_ONCE;
	if (wanted_ns == loop->armed_ns)
		return;

	bool relative = loop->clock_is_monotonic && wanted_ns != DISARMED;
	int64_t value_ns = relative ? wanted_ns - clock_now_ns() : wanted_ns;
	struct itimerspec setting = { .it_value = timespec_from_ns(relative ? MAX(value_ns, AT_ONCE)
									    : value_ns) };

	timerfd_settime(loop->clock.fd, relative ? 0 : TFD_TIMER_ABSTIME, &setting, NULL);
	loop->armed_ns = wanted_ns;
}

static void run_timers(struct loop_io *io, uint32_t events)
{
	struct loop *loop = io->loop;
	int64_t now_ns = clock_now_ns();
	struct loop_timer *timer;
	struct list due;

	/* Setting the clock again, which this forces, also clears its readiness. */
	loop->armed_ns = -1;

	/* Set apart first, so that a timer that restarts itself in the past cannot starve the rest.
	 */
	list_init(&due);
	list_for_each_safe(timer, &loop->timers, link) {
		if (timer->deadline_ns > now_ns)
			break;
		list_remove(&timer->link);
		list_append(&due, &timer->link);
	}
	while ((timer = list_first(&due, struct loop_timer, link))) {
		list_remove(&timer->link);
		timer->expired(timer);
	}
}

struct loop *loop_new(void)
{
	autofree struct loop *loop = calloc(1, sizeof(*loop));

	if (!loop)
		return NULL;

	autoclose int epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	autoclose int clock_fd = timerfd_create(CLOCK_BOOTTIME, TFD_NONBLOCK | TFD_CLOEXEC);

	/* Before Linux 3.15. A timer then does not count the time that the phone is suspended. */
	loop->clock_is_monotonic = clock_fd < 0 && errno == EINVAL;
	if (loop->clock_is_monotonic)
		clock_fd = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
	list_init(&loop->timers);
	list_init(&loop->tasks);
	loop->epoll_fd = epoll_fd;
	if (epoll_fd < 0 || clock_fd < 0 ||
	    loop_io_start(loop, &loop->clock, clock_fd, EPOLLIN, run_timers) < 0)
		return NULL;
	take_fd(&epoll_fd);
	take_fd(&clock_fd);
	return take_pointer(loop);
}

void loop_free(struct loop *loop)
{
	if (!loop)
		return;
	loop_io_close(&loop->clock);
	loop_io_close(&loop->signals);
	close(loop->epoll_fd);
	free(loop);
}

int loop_fd(const struct loop *loop)
{
	return loop->epoll_fd;
}

void loop_round_begin(struct loop *loop)
{
	loop->dispatching = true;
}

void loop_round_end(struct loop *loop)
{
	struct loop_task *task;

	while ((task = list_first(&loop->tasks, struct loop_task, link))) {
		list_remove(&task->link);
		task->run(task);
	}
	loop->dispatching = false;
	arm_clock(loop);
}

int loop_dispatch(struct loop *loop, int timeout_ms)
{
	int count = epoll_wait(loop->epoll_fd, loop->ready, EVENTS_PER_ROUND, timeout_ms);

	if (count < 0)
		return errno == EINTR ? 0 : -errno;

	loop_round_begin(loop);
	loop->ready_count = count;
	for (int i = 0; i < count; i++) {
		struct loop_io *io = loop->ready[i].data.ptr;

		if (io)
			io->ready(io, loop->ready[i].events);
	}
	loop->ready_count = 0;
	loop_round_end(loop);
	return 0;
}

int loop_run(struct loop *loop)
{
	while (!loop->quit) {
		int error = loop_dispatch(loop, -1);

		if (error)
			return error;
	}
	loop->quit = false;
	return loop->status;
}

void loop_quit(struct loop *loop, int status)
{
	if (!loop->quit)
		loop->status = status;
	loop->quit = true;
}

static void quit_on_signal(struct loop_io *io, uint32_t events)
{
	struct signalfd_siginfo signal;

	if (read(io->fd, &signal, sizeof(signal)) > 0)
		loop_quit(io->loop, 0);
}

int loop_quit_on_signals(struct loop *loop)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	sigprocmask(SIG_BLOCK, &set, NULL);
	signal(SIGPIPE, SIG_IGN);

	int fd = signalfd(-1, &set, SFD_NONBLOCK | SFD_CLOEXEC);

	if (fd < 0)
		return -errno;

	int error = loop_io_start(loop, &loop->signals, fd, EPOLLIN, quit_on_signal);

	if (error)
		close(fd);
	return error;
}

int loop_io_start(struct loop *loop, struct loop_io *io, int fd, uint32_t events,
		  void (*ready)(struct loop_io *io, uint32_t events))
{
	struct epoll_event watch = { .events = events, .data.ptr = io };

	if (epoll_ctl(loop->epoll_fd, EPOLL_CTL_ADD, fd, &watch) < 0)
		return -errno;
	*io = (struct loop_io){ .loop = loop, .ready = ready, .fd = fd, .events = events };
	return 0;
}

int loop_io_set_events(struct loop_io *io, uint32_t events)
{
	struct epoll_event watch = { .events = events, .data.ptr = io };

	if (!io->loop || io->events == events)
		return 0;
	if (epoll_ctl(io->loop->epoll_fd, EPOLL_CTL_MOD, io->fd, &watch) < 0)
		return -errno;
	io->events = events;
	return 0;
}

void loop_io_stop(struct loop_io *io)
{
	struct loop *loop = take_pointer(io->loop);

	if (!loop)
		return;
	epoll_ctl(loop->epoll_fd, EPOLL_CTL_DEL, io->fd, NULL);
	for (int i = 0; i < loop->ready_count; i++)
		if (loop->ready[i].data.ptr == io)
			loop->ready[i].data.ptr = NULL;
}

void loop_io_close(struct loop_io *io)
{
	if (!loop_io_active(io))
		return;
	loop_io_stop(io);
	close_fd(&io->fd);
}

void loop_timer_start_at(struct loop *loop, struct loop_timer *timer, int64_t deadline_ns,
			 void (*expired)(struct loop_timer *timer))
{
	list_remove(&timer->link);
	timer->loop = loop;
	timer->expired = expired;
	timer->deadline_ns = deadline_ns;

	/* A new deadline is usually the latest, so search from the end. */
	struct list *before = loop->timers.previous;

	while (before != &loop->timers &&
	       container_of(before, struct loop_timer, link)->deadline_ns > deadline_ns)
		before = before->previous;
	list_insert_after(before, &timer->link);
	arm_clock(loop);
}

void loop_timer_start(struct loop *loop, struct loop_timer *timer, int64_t delay_ns,
		      void (*expired)(struct loop_timer *timer))
{
	loop_timer_start_at(loop, timer, clock_now_ns() + delay_ns, expired);
}

void loop_timer_stop(struct loop_timer *timer)
{
	if (!loop_timer_active(timer))
		return;
	list_remove(&timer->link);
	arm_clock(timer->loop);
}

void loop_task_queue(struct loop *loop, struct loop_task *task, void (*run)(struct loop_task *task))
{
	if (list_linked(&task->link))
		return;
	task->run = run;
	list_append(&loop->tasks, &task->link);
	arm_clock(loop);
}

void loop_task_cancel(struct loop_task *task)
{
	list_remove(&task->link);
}
