#include "sensors/drivers/common/suspend_guard.h"

#include "base/dbus/sleep_watch.h"
#include "base/log.h"

static void let_sleep(struct loop_timer *timer)
{
	loop_timer_stop(timer);
	sleep_watch_ready(container_of(timer, struct suspend_guard, overdue)->watch);
}

void suspend_guard_ready(struct suspend_guard *guard)
{
	if (loop_timer_active(&guard->overdue))
		let_sleep(&guard->overdue);
}

static void sleep_changed(void *data, bool sleeping)
{
	struct suspend_guard *guard = data;

	loop_timer_stop(&guard->overdue);
	guard->sleeping = sleeping;
	if (sleeping)
		loop_timer_start(guard->loop, &guard->overdue, guard->patience_ns, let_sleep);
	guard->changed(guard);
}

static void sleep_unavailable(void *data, const char *cause)
{
	const struct suspend_guard *guard = data;

	log_write(guard->simulated ? LOG_LEVEL_DEBUG : LOG_LEVEL_WARNING,
		  "cannot learn of suspend from logind: %s\n"
		  "Sensors that are in use may then wake the phone.",
		  cause);
}

void suspend_guard_start(struct suspend_guard *guard, struct loop *loop)
{
	static const struct sleep_handler handler = { "handset-sensord", "Stop the sensor streams",
						      sleep_changed, sleep_unavailable };

	guard->loop = loop;
	if (sleep_watch_new)
		guard->watch = sleep_watch_new(loop, &handler, guard);
}

void suspend_guard_stop(struct suspend_guard *guard)
{
	loop_timer_stop(&guard->overdue);
	if (guard->watch)
		sleep_watch_free(guard->watch);
}
