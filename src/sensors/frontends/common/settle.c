#include "sensors/frontends/common/settle.h"

#include "base/cleanup.h"

#define QUIET_NS (100 * NS_PER_MS)

static void expired(struct loop_timer *timer)
{
	struct settle *settle = container_of(timer, struct settle, timer);

	settle_stop(settle);
	settle->done(settle);
}

static void list_changed(void *data, const struct handset_event *events, size_t count)
{
	struct settle *settle = data;

	loop_timer_start_at(settle->timer.loop, &settle->timer,
			    MIN(clock_now_ns() + QUIET_NS, settle->limit_ns), expired);
}

void settle_start(struct settle *settle, struct hub *hub, int64_t patience_ns,
		  void (*done)(struct settle *settle))
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];

	settle->done = done;
	settle->limit_ns = clock_now_ns() + patience_ns;
	settle->client = client_new(hub, "start", getuid(), list_changed, settle);
	loop_timer_start(hub_loop(hub), &settle->timer,
			 hub_list(hub, sensors) ? QUIET_NS : patience_ns, expired);
}

void settle_stop(struct settle *settle)
{
	loop_timer_stop(&settle->timer);
	client_free(take_pointer(settle->client));
}
