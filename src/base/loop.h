/*
 * The event loop: descriptors, timers and deferred calls on one thread. Watchers live inside their
 * owners, so nothing allocates; a callback finds its owner with container_of. A zeroed watcher is
 * idle, stopping an idle one is harmless, and any callback may stop or free any watcher.
 */
#pragma once

#include <sys/epoll.h>

#include "base/clock.h"
#include "base/list.h"

struct loop;

struct loop_io {
	struct loop *loop;
	void (*ready)(struct loop_io *io, uint32_t events);
	int fd;
	uint32_t events;
};

/* Counts on CLOCK_BOOTTIME, and never wakes a suspended phone. */
struct loop_timer {
	struct list link;
	struct loop *loop;
	void (*expired)(struct loop_timer *timer);
	int64_t deadline_ns;
};

/* Runs once, after the callbacks of this round and before the loop sleeps. */
struct loop_task {
	struct list link;
	void (*run)(struct loop_task *task);
};

/* NULL with errno set on failure. */
struct loop *loop_new(void);
void loop_free(struct loop *loop);

/* Runs until loop_quit and returns its status, or a negative errno. */
int loop_run(struct loop *loop);
void loop_quit(struct loop *loop, int status);

/*
 * Makes SIGINT and SIGTERM quit with status 0, and ignores SIGPIPE. It blocks the two signals, so
 * call it before starting threads. For programs; a library leaves signals alone.
 */
int loop_quit_on_signals(struct loop *loop);

/* For life inside another loop: call loop_dispatch when loop_fd is readable. -1 waits forever. */
int loop_fd(const struct loop *loop);
int loop_dispatch(struct loop *loop, int timeout_ms);

/*
 * For work that comes from outside the loop, between two dispatches: the tasks that it queues run
 * within loop_round_end, without waking whoever waits for loop_fd.
 */
void loop_round_begin(struct loop *loop);
void loop_round_end(struct loop *loop);

/* `events` are EPOLL flags. The descriptor stays the caller's: stop before closing it. */
int loop_io_start(struct loop *loop, struct loop_io *io, int fd, uint32_t events,
		  void (*ready)(struct loop_io *io, uint32_t events));
int loop_io_set_events(struct loop_io *io, uint32_t events);
void loop_io_stop(struct loop_io *io);

/* Stops a started watcher and closes its descriptor. */
void loop_io_close(struct loop_io *io);

/* Timers fire once. Starting one that runs moves it. */
void loop_timer_start_at(struct loop *loop, struct loop_timer *timer, int64_t deadline_ns,
			 void (*expired)(struct loop_timer *timer));
void loop_timer_start(struct loop *loop, struct loop_timer *timer, int64_t delay_ns,
		      void (*expired)(struct loop_timer *timer));
void loop_timer_stop(struct loop_timer *timer);

/* Queueing a task that is queued changes nothing. */
void loop_task_queue(struct loop *loop, struct loop_task *task,
		     void (*run)(struct loop_task *task));
void loop_task_cancel(struct loop_task *task);

static inline bool loop_io_active(const struct loop_io *io)
{
	return io->loop != NULL;
}

static inline bool loop_timer_active(const struct loop_timer *timer)
{
	return list_linked(&timer->link);
}
