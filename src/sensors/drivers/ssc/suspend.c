/*
 * Mainline kernels do not tell the DSP that the CPU sleeps, so any stream might wake the phone.
 * Those that must not are stopped or held back for suspend, which waits until the core has heard.
 */
#include "base/dbus/sleep_watch.h"
#include "sensors/drivers/ssc/core.h"

#define ANSWER_TIMEOUT_NS NS_PER_S

static void let_sleep(struct loop_timer *timer)
{
	struct ssc_core *core = container_of(timer, struct ssc_core, sleep_overdue);

	loop_timer_stop(timer);
	sleep_watch_ready(core->sleep_watch);
}

static void sleep_changed(void *data, bool sleeping)
{
	struct ssc_core *core = data;
	uint16_t before = core->transaction;

	loop_timer_stop(&core->sleep_overdue);
	core->sleeping = sleeping;
	ssc_streams_update(core);
	core->sleep_transaction = core->transaction;
	if (sleeping && core->transaction == before)
		let_sleep(&core->sleep_overdue);
	else if (sleeping)
		loop_timer_start(core->loop, &core->sleep_overdue, ANSWER_TIMEOUT_NS, let_sleep);
}

void ssc_suspend_answered(struct ssc_core *core, uint16_t transaction)
{
	if (loop_timer_active(&core->sleep_overdue) && transaction == core->sleep_transaction)
		let_sleep(&core->sleep_overdue);
}

/* A simulated core keeps no phone awake, and often runs where there is no logind. */
static void sleep_unavailable(void *data, const char *cause)
{
	const struct ssc_core *core = data;

	log_write(core->path ? LOG_LEVEL_DEBUG : LOG_LEVEL_WARNING,
		  "cannot learn of suspend from logind: %s\n"
		  "Sensors that are in use may then wake the phone.",
		  cause);
}

void ssc_suspend_watch(struct ssc_core *core)
{
	static const struct sleep_handler handler = { "handset-sensord", "Stop the sensor streams",
						      sleep_changed, sleep_unavailable };

	if (sleep_watch_new)
		core->sleep_watch = sleep_watch_new(core->loop, &handler, core);
}

void ssc_suspend_unwatch(struct ssc_core *core)
{
	loop_timer_stop(&core->sleep_overdue);
	if (core->sleep_watch)
		sleep_watch_free(core->sleep_watch);
}
