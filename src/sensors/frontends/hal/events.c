/* Events from the hub to poll(). They wait under Android's handles, and are converted on the way
 * out. */
#include <errno.h>

#include "sensors/frontends/hal/hal.h"

/* How long after an activation samples of the one before may still be on their way. */
#define IN_FLIGHT_NS NS_PER_S

static bool is_wake_up(const struct hal_entry *entry)
{
	return entry->sensor.hal.flags & HAL_FLAG_WAKE_UP;
}

static struct event_queue *queue_of(struct hal *hal, const struct hal_entry *entry)
{
	return is_wake_up(entry) ? hal->wake_up_queue : hal->queue;
}

void events_queue(struct hal *hal, const struct hal_entry *entry, const struct handset_event *event)
{
	struct handset_event queued = *event;

	queued.sensor = entry->sensor.hal.handle;
	if (queued.type > 0)
		queued.type = entry->sensor.hal.type;
	event_queue_push(queue_of(hal, entry), &queued, 1);
	if (is_wake_up(entry))
		wake_lock_hold(&hal->wake_lock, &hal->awake);
	pthread_cond_broadcast(&hal->changed);
}

void events_discard(struct hal *hal, const struct hal_entry *entry)
{
	event_queue_discard(queue_of(hal, entry), entry->sensor.hal.handle);
}

/* Android wants a stream's timestamps to rise, and none from an earlier activation. */
static bool is_stale(struct hal *hal, struct hal_entry *entry, int64_t timestamp_ns)
{
	if (entry->sensor.description.reporting != HANDSET_REPORTING_CONTINUOUS)
		return false;
	if (hub_injecting(hal->hub)) {
		entry->newest_ns = INT64_MIN;
		return false;
	}
	/* Only a short step back: after a long one, a clock was set and the stream must go on. */
	if (timestamp_ns <= entry->newest_ns && timestamp_ns > entry->newest_ns - IN_FLIGHT_NS)
		return true;
	if (timestamp_ns < entry->activated_ns &&
	    clock_now_ns() < entry->activated_ns + IN_FLIGHT_NS)
		return true;
	entry->newest_ns = timestamp_ns;
	return false;
}

void events_deliver(void *data, const struct handset_event *events, size_t count)
{
	struct hal *hal = data;

	if (events->type < 0)
		listing_changed(hal);
	if (!hal->listed)
		return;
	if (events->type < 0) {
		entries_follow_hub(hal, events);
		return;
	}

	struct hal_entry *entry = entry_by_hub_handle(hal, events->sensor);
	/* Injected events are queued as they come in, whatever the sensor's state and rate. */
	bool is_echo = hub_injecting(hal->hub) && entry->sensor.hal.flags & HAL_FLAG_INJECTION;

	for (size_t i = 0; i < count; i++)
		if (events[i].type == HANDSET_NOTICE_FLUSHED ||
		    (!is_echo && !is_stale(hal, entry, events[i].timestamp_ns)))
			events_queue(hal, entry, &events[i]);
	if (entry->sensor.description.reporting == HANDSET_REPORTING_ONE_SHOT)
		entry->active = false;
}

static size_t take_events(struct event_queue *queue, struct handset_event *out, size_t capacity)
{
	const struct handset_event *event;
	size_t count = 0;

	while (count < capacity && event_queue_peek(queue, &event)) {
		if (event->type >= 0)
			out[count++] = event_to_android(event, event->sensor);
		event_queue_consume(queue, 1);
	}
	return count;
}

int events_poll(struct hal *hal, struct handset_event *events, size_t capacity)
{
	while (hal->hub) {
		size_t count = take_events(hal->wake_up_queue, events, capacity);

		/* Coming back to poll shows that Android has taken over the last wake-up events. */
		if (count)
			wake_lock_hold(&hal->wake_lock, &hal->awake);
		else
			wake_lock_release(&hal->wake_lock, &hal->awake);
		count += take_events(hal->queue, events + count, capacity - count);
		if (count)
			return (int)count;
		pthread_cond_wait(&hal->changed, &hal->lock);
	}
	return -ENODEV;
}
