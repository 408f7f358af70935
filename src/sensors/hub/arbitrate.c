/* Merges a sensor's subscriptions into the one setting of its hardware. */
#include <string.h>

#include "base/log.h"
#include "sensors/hub/internal.h"
#include "sensors/model/desktop.h"

#define SHORTEST_PERIOD_NS NS_PER_MS

int64_t sensor_clamp_period(const struct sensor *sensor, int64_t period_ns)
{
	const struct handset_sensor *description = &sensor->description;

	if (description->max_period_ns)
		period_ns = MIN(period_ns, description->max_period_ns);
	return MAX(period_ns, MAX(description->min_period_ns, SHORTEST_PERIOD_NS));
}

/* Android's rule: the shortest period, and the shortest time that any client is willing to wait. */
static struct sensor_setting merge_subscriptions(const struct sensor *sensor)
{
	struct sensor_setting merged = { .period_ns = INT64_MAX, .latency_ns = INT64_MAX };
	const struct subscription *subscription;
	int64_t watch_ns = INT64_MAX;

	sensor_for_each_subscription(subscription, sensor) {
		int64_t period_ns = sensor_clamp_period(sensor, subscription->period_ns);

		merged.enabled = true;
		merged.period_ns = MIN(merged.period_ns, period_ns);
		merged.latency_ns =
			MIN(merged.latency_ns, MAX(subscription->latency_ns, period_ns));
		if (sensor->description.flags & SENSOR_FLAG_WATCHES &&
		    period_ns >= SENSOR_WATCH_PERIOD_NS)
			watch_ns = MIN(watch_ns, period_ns);
	}
	/* A faster client ends the driver's watching, on which a slow one's long latency counts. */
	if (merged.period_ns < SENSOR_WATCH_PERIOD_NS)
		merged.latency_ns = MIN(merged.latency_ns, watch_ns);
	if (merged.latency_ns <= merged.period_ns)
		merged.latency_ns = 0;
	return merged;
}

static struct sensor_setting wanted_setting(const struct sensor *sensor)
{
	const struct hub *hub = sensor->hub;
	struct sensor_setting merged = merge_subscriptions(sensor);

	if (!merged.enabled || sensor->ignored || hub->privacy ||
	    (hub->injection && !sensor_is_virtual(sensor)))
		return (struct sensor_setting){ 0 };
	return merged;
}

static int apply_setting(struct sensor *sensor)
{
	struct sensor_setting before = sensor->setting, wanted = wanted_setting(sensor);

	if (!sensor->ops ||
	    (wanted.enabled == before.enabled && wanted.period_ns == before.period_ns &&
	     wanted.latency_ns == before.latency_ns))
		return 0;

	/* Set first: the driver may push its first event from within the call. */
	sensor->setting = wanted;
	sensor->has_current &= wanted.enabled && before.enabled;

	int error = sensor->ops->configure(sensor->data, &wanted);

	if (error < 0) {
		log_limited("cannot %s %s: %s", wanted.enabled ? "start" : "stop",
			    sensor->description.id, strerror(-error));
		if (wanted.enabled && sensor->ops)
			sensor->setting = before;
	}
	if (!sensor->setting.enabled)
		sensor_flushed(sensor);
	return MIN(error, 0);
}

int sensor_arbitrate(struct sensor *sensor)
{
	int error = 0;

	/* A change made from within the driver's call waits for its return. */
	sensor->reconfigure = true;
	if (sensor->configuring)
		return 0;

	sensor->configuring = true;
	while (sensor->reconfigure) {
		sensor->reconfigure = false;
		error = apply_setting(sensor);
	}
	sensor->configuring = false;
	return error;
}
