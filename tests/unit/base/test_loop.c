#include "tests/rigs/unit.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/loop.h"

static struct loop_timer timers[3];
static struct loop_io ios[2];
static int order[8], calls;

static void note_timer(struct loop_timer *timer)
{
	order[calls++] = (int)(timer - timers);
	if (timer == &timers[0])
		loop_quit(timer->loop, 7);
}

static void timers_fire_by_deadline_and_not_once_stopped(void **state)
{
	struct loop *loop = loop_new();

	calls = 0;
	loop_timer_start(loop, &timers[0], 20 * NS_PER_MS, note_timer);
	loop_timer_start_at(loop, &timers[1], 2, note_timer);
	loop_timer_start_at(loop, &timers[2], 3, note_timer);
	loop_timer_stop(&timers[1]);
	assert_int_equal(loop_run(loop), 7);
	assert_int_equal(calls, 2);
	assert_int_equal(order[0], 2);
	assert_int_equal(order[1], 0);
	loop_free(loop);
}

static void close_both(struct loop_io *io, uint32_t events)
{
	calls++;
	loop_io_close(&ios[0]);
	loop_io_close(&ios[1]);
}

static void a_watcher_stopped_in_a_round_is_not_called(void **state)
{
	struct loop *loop = loop_new();

	calls = 0;
	for (size_t i = 0; i < 2; i++)
		assert_int_equal(loop_io_start(loop, &ios[i], eventfd(1, 0), EPOLLIN, close_both),
				 0);
	loop_dispatch(loop, 0);
	assert_int_equal(calls, 1);
	loop_free(loop);
}

static void count_task(struct loop_task *task)
{
	calls++;
}

static void a_task_wakes_an_outer_loop_and_runs_once(void **state)
{
	struct loop *loop = loop_new();
	struct pollfd outer = { .fd = loop_fd(loop), .events = POLLIN };
	struct loop_task task = { 0 };

	calls = 0;
	loop_task_queue(loop, &task, count_task);
	loop_task_queue(loop, &task, count_task);
	assert_int_equal(poll(&outer, 1, 10000), 1);
	loop_dispatch(loop, 0);
	assert_int_equal(calls, 1);
	assert_int_equal(poll(&outer, 1, 0), 0);
	loop_free(loop);
}

UNIT_MAIN(UNIT(timers_fire_by_deadline_and_not_once_stopped),
	  UNIT(a_watcher_stopped_in_a_round_is_not_called),
	  UNIT(a_task_wakes_an_outer_loop_and_runs_once))
