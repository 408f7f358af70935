#include "sensors/frontends/common/event_queue.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "sensors/hub.h"
#include "sensors/model/types.h"

/* What is left of one sensor's events that were pushed out. It is older than all in the ring. */
struct remnant {
	int32_t sensor;
	bool removed, added, has_sample;
	uint64_t dropped, flushes;
	struct handset_event sample;
};

struct event_queue {
	struct handset_event *ring;
	size_t capacity, first, length;
	uint64_t dropped;
	struct handset_event notice; /* lent out by event_queue_peek */
	size_t remnant_count;
	struct remnant remnants[HUB_MAX_SENSORS];
};

struct event_queue *event_queue_new(size_t capacity)
{
	autofree struct event_queue *queue = malloc(sizeof(*queue));

	if (!queue)
		return NULL;
	memset(queue, 0, offsetof(struct event_queue, remnants));
	return event_queue_grow(queue, capacity) < 0 ? NULL : take_pointer(queue);
}

void event_queue_free(struct event_queue *queue)
{
	if (queue)
		free(queue->ring);
	free(queue);
}

static struct handset_event *slot(struct event_queue *queue, size_t index)
{
	index += queue->first;
	return &queue->ring[index < queue->capacity ? index : index - queue->capacity];
}

int event_queue_grow(struct event_queue *queue, size_t capacity)
{
	if (capacity <= queue->capacity)
		return 0;

	struct handset_event *ring = malloc(capacity * sizeof(*ring));

	if (!ring)
		return -ENOMEM;
	for (size_t i = 0; i < queue->length; i++)
		ring[i] = *slot(queue, i);
	free(queue->ring);
	queue->ring = ring;
	queue->capacity = capacity;
	queue->first = 0;
	return 0;
}

size_t event_queue_capacity(const struct event_queue *queue)
{
	return queue->capacity;
}

size_t event_queue_length(const struct event_queue *queue)
{
	return queue->length;
}

uint64_t event_queue_dropped(const struct event_queue *queue)
{
	return queue->dropped;
}

static struct remnant *find_remnant(struct event_queue *queue, int32_t sensor)
{
	for (size_t i = 0; i < queue->remnant_count; i++)
		if (queue->remnants[i].sensor == sensor)
			return &queue->remnants[i];
	if (queue->remnant_count == ARRAY_SIZE(queue->remnants))
		return NULL;
	queue->remnants[queue->remnant_count] = (struct remnant){ .sensor = sensor };
	return &queue->remnants[queue->remnant_count++];
}

static void evict_sample(struct event_queue *queue, struct remnant *remnant,
			 const struct handset_event *event)
{
	const struct sensor_type *type = sensor_type_find(event->type);
	bool kept = !type || type->reporting != HANDSET_REPORTING_CONTINUOUS;

	if (!kept || remnant->has_sample) {
		remnant->dropped++;
		queue->dropped++;
	}
	if (kept) {
		remnant->sample = *event;
		remnant->has_sample = true;
	}
}

static void evict(struct event_queue *queue, const struct handset_event *event)
{
	struct remnant *remnant = find_remnant(queue, event->sensor);

	if (!remnant)
		return;
	if (event->type > 0) {
		evict_sample(queue, remnant, event);
	} else if (event->type == HANDSET_NOTICE_FLUSHED) {
		remnant->flushes++;
	} else {
		remnant->added = event->type == HANDSET_NOTICE_SENSOR_ADDED;
		remnant->removed |= !remnant->added;
	}
}

static void advance(struct event_queue *queue, size_t count)
{
	queue->length -= count;
	/* Starting over when empty keeps a prompt reader's queue within its first page. */
	queue->first = queue->length ? (size_t)(slot(queue, count) - queue->ring) : 0;
}

void event_queue_push(struct event_queue *queue, const struct handset_event *events, size_t count)
{
	while (count) {
		if (queue->length == queue->capacity) {
			evict(queue, slot(queue, 0));
			advance(queue, 1);
		}

		struct handset_event *room = slot(queue, queue->length);
		size_t before_wrap = (size_t)(queue->ring + queue->capacity - room);
		size_t piece = MIN(count, MIN(before_wrap, queue->capacity - queue->length));

		memcpy(room, events, piece * sizeof(*events));
		queue->length += piece;
		events += piece;
		count -= piece;
	}
}

/* The next thing that a remnant has to tell, which with `consume` is then forgotten. */
static const struct handset_event *tell(struct remnant *remnant, struct handset_event *notice,
					bool consume)
{
	struct remnant after = *remnant;
	const struct handset_event *event = notice;

	*notice = (struct handset_event){ .size = sizeof(*notice), .sensor = remnant->sensor };
	if (remnant->dropped) {
		notice->type = HANDSET_NOTICE_DROPPED;
		notice->count = remnant->dropped;
		after.dropped = 0;
	} else if (remnant->has_sample) {
		event = &remnant->sample;
		after.has_sample = false;
	} else if (remnant->flushes) {
		notice->type = HANDSET_NOTICE_FLUSHED;
		after.flushes--;
	} else if (remnant->removed) {
		notice->type = HANDSET_NOTICE_SENSOR_REMOVED;
		after.removed = false;
	} else if (remnant->added) {
		notice->type = HANDSET_NOTICE_SENSOR_ADDED;
		after.added = false;
	} else {
		return NULL;
	}
	if (consume)
		*remnant = after;
	return event;
}

size_t event_queue_peek(struct event_queue *queue, const struct handset_event **events)
{
	for (; queue->remnant_count; queue->remnant_count--) {
		*events = tell(&queue->remnants[queue->remnant_count - 1], &queue->notice, false);
		if (*events)
			return 1;
	}
	*events = slot(queue, 0);
	return MIN(queue->length, queue->capacity - queue->first);
}

void event_queue_consume(struct event_queue *queue, size_t count)
{
	if (queue->remnant_count)
		tell(&queue->remnants[queue->remnant_count - 1], &queue->notice, true);
	else
		advance(queue, count);
}

void event_queue_discard(struct event_queue *queue, int32_t handle)
{
	size_t kept = 0;

	for (size_t i = 0; i < queue->length; i++)
		if (slot(queue, i)->type <= 0 || (handle && slot(queue, i)->sensor != handle))
			*slot(queue, kept++) = *slot(queue, i);
	queue->length = kept;

	for (size_t i = 0; i < queue->remnant_count; i++) {
		if (!handle || queue->remnants[i].sensor == handle) {
			queue->remnants[i].has_sample = false;
			queue->remnants[i].dropped = 0;
		}
	}
}
