#include "tests/rigs/unit.h"

#include "sensors/frontends/common/event_queue.h"
#include "sim/random.h"

static void push(struct event_queue *queue, int32_t sensor, int32_t type, int64_t timestamp_ns)
{
	event_queue_push(queue,
			 &(struct handset_event){
				 .sensor = sensor, .type = type, .timestamp_ns = timestamp_ns },
			 1);
}

static bool pop(struct event_queue *queue, struct handset_event *event)
{
	const struct handset_event *events;

	if (!event_queue_peek(queue, &events))
		return false;
	*event = *events;
	event_queue_consume(queue, 1);
	return true;
}

static void the_oldest_samples_go_but_a_flush_and_the_last_change_stay(void **state)
{
	struct event_queue *queue = event_queue_new(4);
	struct handset_event events[16];
	size_t count = 0;

	push(queue, 2, HANDSET_SENSOR_LIGHT, 77);
	push(queue, 1, HANDSET_NOTICE_FLUSHED, 0);
	for (int i = 0; i < 10; i++)
		push(queue, 1, HANDSET_SENSOR_ACCELEROMETER, i);
	while (pop(queue, &events[count]))
		count++;

	assert_int_equal(count, 7);
	assert_int_equal(events[0].type, HANDSET_NOTICE_DROPPED);
	assert_int_equal(events[0].count, 6);
	assert_int_equal(events[1].type, HANDSET_NOTICE_FLUSHED);
	assert_int_equal(events[2].timestamp_ns, 77);
	assert_int_equal(events[3].timestamp_ns, 6);
	assert_int_equal(events[6].timestamp_ns, 9);
	event_queue_free(queue);
}

static void every_event_is_delivered_in_order_or_counted(void **state)
{
	static const int32_t types[] = { HANDSET_SENSOR_ACCELEROMETER, HANDSET_SENSOR_LIGHT };
	struct event_queue *queue = event_queue_new(8);
	int64_t pushed[2] = { 0 }, accounted[2] = { 0 }, flushes = 0;
	struct random random = { 3 };
	struct handset_event event;

	for (int step = 0; step < 20000 || event_queue_length(queue); step++) {
		uint32_t choice = step < 20000 ? random_below(&random, 10) : 9, sensor = choice % 2;

		if (step == 10000)
			assert_int_equal(event_queue_grow(queue, 13), 0);
		if (choice < 6) {
			push(queue, sensor + 1, types[sensor], pushed[sensor]++);
		} else if (choice == 6) {
			push(queue, 1, HANDSET_NOTICE_FLUSHED, 0);
			flushes++;
		} else if (!pop(queue, &event)) {
			continue;
		} else if (event.type == HANDSET_NOTICE_DROPPED) {
			accounted[event.sensor - 1] += event.count;
		} else if (event.type == HANDSET_NOTICE_FLUSHED) {
			flushes--;
		} else {
			assert_int_equal(event.timestamp_ns, accounted[event.sensor - 1]++);
		}
	}
	assert_memory_equal(accounted, pushed, sizeof(pushed));
	assert_int_equal(flushes, 0);
	assert_true(event_queue_dropped(queue) > 1000);
	event_queue_free(queue);
}

static void discarding_a_sensor_leaves_the_others_and_its_notices(void **state)
{
	struct event_queue *queue = event_queue_new(4);
	struct handset_event event;

	push(queue, 1, HANDSET_SENSOR_ACCELEROMETER, 1);
	push(queue, 2, HANDSET_SENSOR_LIGHT, 2);
	push(queue, 1, HANDSET_NOTICE_FLUSHED, 0);
	event_queue_discard(queue, 1);
	assert_true(pop(queue, &event) && event.type == HANDSET_SENSOR_LIGHT);
	assert_true(pop(queue, &event) && event.type == HANDSET_NOTICE_FLUSHED);
	assert_false(pop(queue, &event));
	event_queue_free(queue);
}

UNIT_MAIN(UNIT(the_oldest_samples_go_but_a_flush_and_the_last_change_stay),
	  UNIT(every_event_is_delivered_in_order_or_counted),
	  UNIT(discarding_a_sensor_leaves_the_others_and_its_notices))
