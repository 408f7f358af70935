#include <errno.h>

#include "sim/random.h"
#include "tests/rigs/sensors/hub_fixture.h"

static void subscriptions_merge_by_androids_rule(void **state)
{
	assert_int_equal(accelerometer.configures, 0);
	client_subscribe(first.client, accelerometer.handle, 50 * MS, 0);
	assert_int_equal(accelerometer.setting.latency_ns, 0);
	client_subscribe(second.client, accelerometer.handle, 20 * MS, 100 * MS);
	assert_int_equal(accelerometer.setting.period_ns, 20 * MS);
	assert_int_equal(accelerometer.setting.latency_ns, 50 * MS);
	assert_int_equal(client_spare_latency_ns(second.client, accelerometer.handle), 50 * MS);

	client_unsubscribe(first.client, accelerometer.handle);
	assert_int_equal(accelerometer.setting.latency_ns, 100 * MS);
	client_subscribe(second.client, accelerometer.handle, INT64_MAX, INT64_MIN);
	assert_int_equal(accelerometer.setting.period_ns, 100 * MS);
	assert_int_equal(accelerometer.setting.latency_ns, 0);
	client_subscribe(second.client, accelerometer.handle, -5, 0);
	assert_int_equal(accelerometer.setting.period_ns, MS);
}

static double delivered_rate(double hardware_hz, double wanted_hz, struct random *random)
{
	first.count = 0;
	client_subscribe(first.client, accelerometer.handle, (int64_t)(1e9 / wanted_hz), 0);
	for (int i = 0; i < 4000; i++)
		fake_push(&accelerometer,
			  (int64_t)((i + 0.02 * random_normal(random)) * 1e9 / hardware_hz), 0);
	client_unsubscribe(first.client, accelerometer.handle);
	return (double)(first.count - 1) * 1e9 /
	       (double)(first.events[first.count - 1].timestamp_ns - first.events[0].timestamp_ns);
}

static void each_client_gets_its_own_rate(void **state)
{
	struct random random = { 1 };

	assert_near(delivered_rate(200, 10, &random), 10, 0.01);
	assert_near(delivered_rate(208, 50, &random), 52, 0.01);
	assert_near(delivered_rate(12.5, 1, &random), 1, 0.05);
	for (int i = 0; i < 50; i++) {
		double hardware_hz = 20 + 900 * random_unit(&random);
		double wanted_hz = hardware_hz * (0.01 + 0.99 * random_unit(&random));

		assert_in_range(100 * delivered_rate(hardware_hz, wanted_hz, &random) / wanted_hz,
				90, 220);
	}
}

static void a_capped_client_stays_near_200_hz(void **state)
{
	struct random random = { 2 };

	client_cap_rate(first.client);
	assert_near(delivered_rate(208, 1000, &random), 208, 0.01);
	for (int hardware_hz = 230; hardware_hz <= 1000; hardware_hz += 35)
		assert_in_range(delivered_rate(hardware_hz, 1000, &random), 180, 221);
}

static void a_flush_completes_to_its_caller_behind_the_data(void **state)
{
	assert_int_equal(client_flush(first.client, accelerometer.handle), -EINVAL);
	client_subscribe(first.client, accelerometer.handle, 0, 0);
	client_subscribe(second.client, accelerometer.handle, 0, 0);
	client_flush(first.client, accelerometer.handle);
	client_flush(first.client, accelerometer.handle);
	client_flush(first.client, accelerometer.handle);
	assert_int_equal(accelerometer.flushes, 1);

	fake_push(&accelerometer, 1, 0);
	sensor_flushed(accelerometer.sensor);
	assert_int_equal(first.count, 2);
	assert_int_equal(first.events[1].type, HANDSET_NOTICE_FLUSHED);

	/* The later two were asked for after that flush began, so they needed another. */
	assert_int_equal(accelerometer.flushes, 2);
	sensor_flushed(accelerometer.sensor);
	assert_int_equal(inbox_count(&first, HANDSET_NOTICE_FLUSHED), 3);
	assert_int_equal(second.count, 1);
}

static void a_flush_completes_when_its_sensor_or_subscription_goes(void **state)
{
	client_subscribe(first.client, accelerometer.handle, 0, 0);
	client_subscribe(second.client, accelerometer.handle, 0, 0);
	client_flush(first.client, accelerometer.handle);
	client_flush(second.client, accelerometer.handle);
	client_unsubscribe(first.client, accelerometer.handle);
	assert_int_equal(inbox_count(&first, HANDSET_NOTICE_FLUSHED), 1);

	sensor_remove(accelerometer.sensor);
	accelerometer.setting.enabled = false;
	loop_dispatch(loop, 0);
	assert_int_equal(inbox_count(&second, HANDSET_NOTICE_FLUSHED), 1);
}

static void a_late_joiner_gets_no_old_samples_from_the_fifo(void **state)
{
	client_subscribe(first.client, accelerometer.handle, 0, NS_PER_S);

	int64_t before_ns = clock_now_ns() - 1;

	client_subscribe(second.client, accelerometer.handle, 0, 0);
	fake_push(&accelerometer, before_ns, 1);
	fake_push(&accelerometer, clock_now_ns(), 2);
	assert_int_equal(first.count, 2);
	assert_int_equal(second.count, 1);
	assert_near(second.events[0].values[0], 2, 0);
}

static void a_late_joiner_gets_the_last_change_of_this_activation(void **state)
{
	client_subscribe(first.client, light.handle, 0, 0);
	fake_push(&light, 1, 120);
	client_subscribe(second.client, light.handle, 0, 0);
	assert_int_equal(first.count, 1);
	assert_int_equal(second.count, 1);
	assert_near(second.events[0].values[0], 120, 0);

	client_unsubscribe(first.client, light.handle);
	client_unsubscribe(second.client, light.handle);
	client_subscribe(second.client, light.handle, 0, 0);
	assert_int_equal(second.count, 1);
}

static void a_change_within_the_period_waits_for_its_end(void **state)
{
	int64_t start_ns;

	/* A run that the machine stalled for a whole period shows nothing, and is repeated. */
	do {
		start_ns = clock_now_ns();
		first.count = 0;
		client_unsubscribe(first.client, light.handle);
		client_subscribe(first.client, light.handle, 100 * MS, 0);
		for (int i = 0; i < 3; i++)
			fake_push(&light, i, (float)i);
	} while (clock_now_ns() - start_ns >= 100 * MS);
	assert_int_equal(first.count, 1);
	while (first.count < 2)
		loop_dispatch(loop, -1);
	assert_near(first.events[1].values[0], 2, 0);
}

static void a_shorter_period_applies_to_the_change_that_waits(void **state)
{
	client_subscribe(first.client, light.handle, 3600 * NS_PER_S, 0);
	fake_push(&light, 1, 1);
	fake_push(&light, 2, 2);
	client_subscribe(first.client, light.handle, 0, 0);
	loop_dispatch(loop, 5000);
	assert_int_equal(first.count, 2);
	assert_near(first.events[1].values[0], 2, 0);
}

static void a_burst_allows_for_a_rate_above_the_request(void **state)
{
	client_subscribe(first.client, accelerometer.handle, 18 * MS / 10, 3 * NS_PER_S);
	for (int64_t i = 0; i < 3000; i++)
		fake_push(&accelerometer, i * MS, 0);
	assert_int_equal(first.count, 3000);
	assert_in_range(client_burst_events(first.client), 3000, 4000);
}

static void the_default_sensor_has_its_types_usual_wake_up_flag(void **state)
{
	static const struct sensor_ops ops;
	struct handset_sensor quiet = sensor_describe(HANDSET_SENSOR_PROXIMITY), waking = quiet;

	quiet.flags = 0;
	quiet.id[0] = 'q';
	waking.id[0] = 'w';
	sensor_add(hub, &quiet, &ops, NULL);
	assert_string_equal(hub_find_default(hub, HANDSET_SENSOR_PROXIMITY)->id, "q");
	sensor_add(hub, &waking, &ops, NULL);
	assert_string_equal(hub_find_default(hub, HANDSET_SENSOR_PROXIMITY)->id, "w");
}

static void a_one_shot_sensor_fires_once(void **state)
{
	client_subscribe(first.client, trigger.handle, 0, 0);
	assert_int_equal(client_flush(first.client, trigger.handle), -EINVAL);
	fake_push(&trigger, 1, 1);
	assert_false(trigger.setting.enabled);
	fake_push(&trigger, 2, 1);
	assert_int_equal(first.count, 1);
	assert_int_equal(first.events[0].flags, HANDSET_FLAG_WAKE_UP);
}

static void arm_again(void *data, const struct handset_event *events, size_t count)
{
	assert_false(trigger.setting.enabled);
	first.count++;
	client_subscribe(first.client, trigger.handle, 0, 0);
}

static void a_one_shot_sensor_can_be_armed_from_its_event(void **state)
{
	client_free(first.client);
	first.client = client_new(hub, "again", 0, arm_again, NULL);
	client_subscribe(first.client, trigger.handle, 0, 0);
	fake_push(&trigger, 1, 1);
	fake_push(&trigger, 2, 1);
	assert_int_equal(first.count, 2);
	assert_true(trigger.setting.enabled);
}

static void a_sensor_that_returns_has_its_handle_and_subscribers(void **state)
{
	int32_t handle = accelerometer.handle;

	client_subscribe(first.client, handle, 10 * MS, 0);
	sensor_remove(accelerometer.sensor);
	assert_null(hub_find(hub, handle));
	fake_add(&accelerometer, hub, HANDSET_SENSOR_ACCELEROMETER, true);
	loop_dispatch(loop, 0);

	assert_int_equal(accelerometer.handle, handle);
	assert_int_equal(accelerometer.setting.period_ns, 10 * MS);
	assert_int_equal(second.events[0].type, HANDSET_NOTICE_SENSOR_REMOVED);
	assert_int_equal(second.events[1].type, HANDSET_NOTICE_SENSOR_ADDED);
}

static void hardware_that_refuses_leaves_no_subscription(void **state)
{
	accelerometer.refusal = -EIO;
	assert_int_equal(client_subscribe(first.client, accelerometer.handle, 0, 0), -EIO);
	assert_int_equal(client_flush(first.client, accelerometer.handle), -EINVAL);
	assert_int_equal(client_subscribe(first.client, 0, 0, 0), -ENOENT);
}

static void privacy_stops_hardware_and_events(void **state)
{
	client_subscribe(first.client, light.handle, 0, 0);
	fake_push(&light, 1, 1);
	hub_set_privacy(hub, true);
	assert_false(light.setting.enabled);
	fake_push(&light, 2, 2);
	client_subscribe(second.client, light.handle, 0, 0);
	assert_int_equal(first.count + second.count, 1);

	hub_set_privacy(hub, false);
	assert_true(light.setting.enabled);
}

static void injection_takes_the_place_of_hardware(void **state)
{
	struct handset_event event = { .sensor = accelerometer.handle,
				       .values = { 7 },
				       .value_count = 3 };

	client_subscribe(first.client, accelerometer.handle, 0, 0);
	assert_int_equal(hub_inject(hub, &event), -EPERM);
	hub_set_injection(hub, true);
	assert_false(accelerometer.setting.enabled);
	fake_push(&accelerometer, 1, 1);
	assert_int_equal(hub_inject(hub, &event), 0);
	assert_int_equal(first.count, 1);
	assert_near(first.events[0].values[0], 7, 0);
}

UNIT_MAIN(HUB_TEST(subscriptions_merge_by_androids_rule), HUB_TEST(each_client_gets_its_own_rate),
	  HUB_TEST(a_capped_client_stays_near_200_hz),
	  HUB_TEST(a_flush_completes_to_its_caller_behind_the_data),
	  HUB_TEST(a_flush_completes_when_its_sensor_or_subscription_goes),
	  HUB_TEST(a_late_joiner_gets_no_old_samples_from_the_fifo),
	  HUB_TEST(a_late_joiner_gets_the_last_change_of_this_activation),
	  HUB_TEST(a_change_within_the_period_waits_for_its_end),
	  HUB_TEST(a_shorter_period_applies_to_the_change_that_waits),
	  HUB_TEST(a_burst_allows_for_a_rate_above_the_request),
	  HUB_TEST(the_default_sensor_has_its_types_usual_wake_up_flag),
	  HUB_TEST(a_one_shot_sensor_fires_once),
	  HUB_TEST(a_one_shot_sensor_can_be_armed_from_its_event),
	  HUB_TEST(a_sensor_that_returns_has_its_handle_and_subscribers),
	  HUB_TEST(hardware_that_refuses_leaves_no_subscription),
	  HUB_TEST(privacy_stops_hardware_and_events),
	  HUB_TEST(injection_takes_the_place_of_hardware))
