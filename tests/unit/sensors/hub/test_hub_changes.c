/* The hub when a mode changes while something waits, the second time round, and on odd devices. */
#include <errno.h>

#include "tests/rigs/sensors/hub_fixture.h"

#define HOUR (3600 * NS_PER_S)

/* Leaves the light value 1 delivered, and 2 waiting for the end of the period. */
static void hold_a_change(void)
{
	client_subscribe(first.client, light.handle, HOUR, 0);
	fake_push(&light, 1, 1);
	fake_push(&light, 2, 2);
	assert_int_equal(first.count, 1);
}

static size_t light_events_once_the_period_is_over(void)
{
	client_subscribe(first.client, light.handle, 0, 0);
	client_flush(first.client, light.handle);
	return inbox_count(&first, HANDSET_SENSOR_LIGHT);
}

static void a_waiting_change_is_sent_in_front_of_a_flush(void **state)
{
	hold_a_change();
	client_flush(first.client, light.handle);
	assert_int_equal(first.count, 3);
	assert_near(first.events[1].values[0], 2, 0);
	assert_int_equal(first.events[2].type, HANDSET_NOTICE_FLUSHED);
}

static void privacy_drops_a_waiting_change(void **state)
{
	hold_a_change();
	hub_set_privacy(hub, true);
	assert_int_equal(light_events_once_the_period_is_over(), 1);
}

static void a_waiting_change_ends_with_its_subscription(void **state)
{
	hold_a_change();
	client_unsubscribe(first.client, light.handle);
	assert_int_equal(light_events_once_the_period_is_over(), 1);
}

static void a_newer_change_takes_the_place_of_the_waiting_one(void **state)
{
	hold_a_change();
	fake_push(&light, 2 * HOUR, 3);
	assert_int_equal(light_events_once_the_period_is_over(), 2);
	assert_near(first.events[1].values[0], 3, 0);
}

static void a_value_from_before_a_mode_is_not_the_present_one_after_it(void **state)
{
	void (*const modes[])(struct hub *, bool) = { hub_set_privacy, hub_set_injection };
	struct handset_event made_up = { .sensor = light.handle, .value_count = 1 };

	client_subscribe(first.client, light.handle, 0, 0);
	for (size_t round = 0; round < 4; round++) {
		fake_push(&light, (int64_t)round, 1);
		modes[round % 2](hub, true);
		assert_false(light.setting.enabled);
		hub_inject(hub, &made_up);
		modes[round % 2](hub, false);
		assert_true(light.setting.enabled);
		client_subscribe(second.client, light.handle, 0, 0);
		client_unsubscribe(second.client, light.handle);
		assert_int_equal(second.count, 0);
	}
}

static void privacy_also_stops_injected_events(void **state)
{
	struct handset_event event = { .sensor = accelerometer.handle, .value_count = 3 };

	client_subscribe(first.client, accelerometer.handle, 0, 0);
	hub_set_injection(hub, true);
	hub_set_privacy(hub, true);
	hub_inject(hub, &event);
	assert_int_equal(first.count, 0);
	hub_set_injection(hub, false);
	assert_false(accelerometer.setting.enabled);
}

static void privacy_completes_the_flushes_under_way(void **state)
{
	client_subscribe(first.client, accelerometer.handle, 0, 0);
	client_flush(first.client, accelerometer.handle);
	client_flush(first.client, accelerometer.handle);
	hub_set_privacy(hub, true);
	assert_int_equal(inbox_count(&first, HANDSET_NOTICE_FLUSHED), 2);
	assert_int_equal(accelerometer.flushes, 1);
}

static void a_sensor_that_returns_under_privacy_stays_off(void **state)
{
	client_subscribe(first.client, light.handle, 0, 0);
	for (int round = 0; round < 3; round++) {
		sensor_remove(light.sensor);
		hub_set_privacy(hub, true);
		fake_add(&light, hub, HANDSET_SENSOR_LIGHT, false);
		loop_dispatch(loop, 0);
		assert_false(light.setting.enabled);
		hub_set_privacy(hub, false);
		assert_true(light.setting.enabled);
		assert_int_equal(inbox_count(&first, HANDSET_NOTICE_SENSOR_ADDED), round + 1);
	}
}

static void a_refused_change_of_rate_leaves_the_old_one(void **state)
{
	int64_t period_ns, latency_ns;

	client_subscribe(first.client, accelerometer.handle, 50 * MS, NS_PER_S);
	accelerometer.refusal = -EIO;
	assert_int_equal(client_subscribe(first.client, accelerometer.handle, MS, 0), -EIO);
	assert_true(client_get_timing(first.client, accelerometer.handle, &period_ns, &latency_ns));
	assert_int_equal(period_ns, 50 * MS);
	assert_int_equal(latency_ns, NS_PER_S);

	accelerometer.refusal = 0;
	assert_int_equal(client_subscribe(first.client, accelerometer.handle, MS, 0), 0);
	assert_int_equal(accelerometer.setting.period_ns, MS);
}

static void a_stream_goes_on_when_the_devices_clock_jumps_back(void **state)
{
	client_cap_rate(second.client);
	client_subscribe(first.client, accelerometer.handle, 10 * MS, 0);
	client_subscribe(second.client, accelerometer.handle, 10 * MS, 0);
	for (int64_t start_ns = 2 * HOUR; start_ns >= 0; start_ns -= HOUR)
		for (int i = 0; i < 100; i++)
			fake_push(&accelerometer, start_ns + i * MS, 0);
	assert_int_equal(first.count, 30);
	assert_int_equal(second.count, 30);
}

static void a_sensor_without_a_fifo_leaves_the_whole_latency_to_the_front_end(void **state)
{
	struct fake_sensor plain, waking;

	fake_add(&plain, hub, HANDSET_SENSOR_GYROSCOPE, false);
	fake_add(&waking, hub, HANDSET_SENSOR_PROXIMITY, false);
	client_subscribe(first.client, plain.handle, 10 * MS, NS_PER_S);
	client_subscribe(first.client, waking.handle, 10 * MS, NS_PER_S);
	assert_int_equal(client_spare_latency_ns(first.client, plain.handle), NS_PER_S);
	assert_int_equal(client_spare_latency_ns(first.client, waking.handle), 0);
	client_unsubscribe(first.client, plain.handle);
	client_unsubscribe(first.client, waking.handle);
}

static void count_distinct(void *data, const struct handset_event *events, size_t count)
{
	static int64_t last_ns;

	for (size_t i = 0; i < count; i++) {
		*(int *)data += events[i].timestamp_ns != last_ns;
		last_ns = events[i].timestamp_ns;
	}
}

static void capped_streams_do_not_add_up_to_a_faster_one(void **state)
{
	struct client *clients[6];
	int distinct = 0;

	client_subscribe(first.client, accelerometer.handle, 0, 0);
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++) {
		clients[i] = client_new(hub, "capped", 1000, count_distinct, &distinct);
		client_cap_rate(clients[i]);
	}
	/* One second at 400 Hz. Before each sample, one of them subscribes anew. */
	for (size_t i = 0; i < 400; i++) {
		client_unsubscribe(clients[i % 6], accelerometer.handle);
		client_subscribe(clients[i % 6], accelerometer.handle, 0, 0);
		fake_push(&accelerometer, NS_PER_S + (int64_t)i * 5 * MS / 2, 0);
	}
	assert_int_equal(first.count, 400);
	assert_int_equal(distinct, 200);
	for (size_t i = 0; i < ARRAY_SIZE(clients); i++)
		client_free(clients[i]);
}

UNIT_MAIN(HUB_TEST(a_waiting_change_is_sent_in_front_of_a_flush),
	  HUB_TEST(privacy_drops_a_waiting_change),
	  HUB_TEST(a_waiting_change_ends_with_its_subscription),
	  HUB_TEST(a_newer_change_takes_the_place_of_the_waiting_one),
	  HUB_TEST(a_value_from_before_a_mode_is_not_the_present_one_after_it),
	  HUB_TEST(privacy_also_stops_injected_events),
	  HUB_TEST(privacy_completes_the_flushes_under_way),
	  HUB_TEST(a_sensor_that_returns_under_privacy_stays_off),
	  HUB_TEST(a_refused_change_of_rate_leaves_the_old_one),
	  HUB_TEST(a_stream_goes_on_when_the_devices_clock_jumps_back),
	  HUB_TEST(a_sensor_without_a_fifo_leaves_the_whole_latency_to_the_front_end),
	  HUB_TEST(capped_streams_do_not_add_up_to_a_faster_one))
