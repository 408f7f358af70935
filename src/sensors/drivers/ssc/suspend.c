/* Streams that must not wake the phone stop or are held back, and suspend waits for the answer. */
#include "sensors/drivers/ssc/core.h"

#define ANSWER_TIMEOUT_NS NS_PER_S

static void sleep_changed(struct suspend_guard *guard)
{
	struct ssc_core *core = container_of(guard, struct ssc_core, suspend);
	uint16_t before = core->transaction;

	ssc_streams_update(core);
	core->sleep_transaction = core->transaction;
	if (core->transaction == before)
		suspend_guard_ready(guard);
}

void ssc_suspend_answered(struct ssc_core *core, uint16_t transaction)
{
	if (transaction == core->sleep_transaction)
		suspend_guard_ready(&core->suspend);
}

void ssc_suspend_watch(struct ssc_core *core)
{
	core->suspend = (struct suspend_guard){ sleep_changed, ANSWER_TIMEOUT_NS, core->path };
	suspend_guard_start(&core->suspend, core->loop);
}
