/*
 * Flushes. Hardware may answer overlapping requests only once, so one is under way at a time; it
 * serves the callers who asked before it began, and later ones wait for the next.
 */
#include "base/log.h"
#include "sensors/hub/internal.h"

#define FLUSH_TIMEOUT_NS (2 * NS_PER_S)

static void give_up(struct loop_timer *timer)
{
	struct sensor *sensor = container_of(timer, struct sensor, flush_timeout);

	log_limited("device fault: %s did not answer a flush", sensor->description.id);
	sensor_flushed(sensor);
}

static void start_next(struct sensor *sensor)
{
	struct subscription *subscription;
	bool wanted = false;

	if (loop_timer_active(&sensor->flush_timeout))
		return;
	sensor_for_each_subscription(subscription, sensor) {
		subscription->flushes_running += subscription->flushes_waiting;
		wanted |= subscription->flushes_waiting > 0;
		subscription->flushes_waiting = 0;
	}
	if (!wanted)
		return;

	loop_timer_start(sensor->hub->loop, &sensor->flush_timeout, FLUSH_TIMEOUT_NS, give_up);
	if (!sensor->setting.enabled || !sensor->ops->flush || sensor->ops->flush(sensor->data) < 0)
		sensor_flushed(sensor);
}

void subscription_flush(struct subscription *subscription)
{
	subscription->flushes_waiting++;
	if (!subscription->sensor->completing_flush)
		start_next(subscription->sensor);
}

void sensor_flushed(struct sensor *sensor)
{
	struct subscription *subscription;

	if (sensor->completing_flush)
		return;
	sensor->completing_flush = true;
	loop_timer_stop(&sensor->flush_timeout);

	sensor_pin(sensor);
	sensor_for_each_subscription(subscription, sensor) {
		if (subscription->flushes_running)
			subscription_release_held(subscription);
		while (subscription->client && subscription->flushes_running) {
			subscription->flushes_running--;
			client_notify(subscription->client, HANDSET_NOTICE_FLUSHED,
				      sensor->description.handle);
		}
	}
	sensor_unpin(sensor);

	sensor->completing_flush = false;
	start_next(sensor);
}
