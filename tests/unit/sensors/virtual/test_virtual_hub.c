/* Which virtual sensors are offered, and what they ask of the hardware. */
#include "tests/rigs/sensors/phone.h"

#define BIT(name) (UINT64_C(1) << TYPE(name))

#define GESTURES                                                                                 \
	(BIT(STEP_DETECTOR) | BIT(STEP_COUNTER) | BIT(SIGNIFICANT_MOTION) | BIT(TILT_DETECTOR) | \
	 BIT(STATIONARY_DETECT) | BIT(MOTION_DETECT) | BIT(DEVICE_ORIENTATION))
#define COMPASS (BIT(GEOMAGNETIC_ROTATION_VECTOR) | BIT(ORIENTATION) | BIT(HEADING))
#define INERTIAL (BIT(GAME_ROTATION_VECTOR) | BIT(GRAVITY) | BIT(LINEAR_ACCELERATION))

static struct chip *const gyroscope = &phone.chips[INPUT_GYROSCOPE];
static struct chip *const accelerometer = &phone.chips[INPUT_ACCELEROMETER];
static struct chip *const magnetometer = &phone.chips[INPUT_MAGNETOMETER];

static uint64_t offered(void)
{
	uint64_t types = 0;

	for (int32_t type = 1; type < PHONE_TYPES; type++)
		types |= (uint64_t)(phone_virtual(type) != NULL) << type;
	return types;
}

static void the_offer_follows_the_hardware(void **state)
{
	phone_start("");
	assert_int_equal(offered(), 0);
	phone_add_chip(accelerometer, TYPE(ACCELEROMETER));
	assert_int_equal(offered(), GESTURES);
	phone_add_chip(magnetometer, TYPE(MAGNETIC_FIELD));
	assert_int_equal(offered(), GESTURES | COMPASS);
	phone_add_chip(gyroscope, TYPE(GYROSCOPE_UNCALIBRATED));
	assert_int_equal(offered(),
			 GESTURES | COMPASS | INERTIAL | BIT(ROTATION_VECTOR) | BIT(GYROSCOPE));
	assert_string_equal(phone_virtual(TYPE(ROTATION_VECTOR))->id, "virtual:rotation_vector");

	phone_add_chip(&phone.extra, TYPE(ROTATION_VECTOR));
	assert_int_equal(offered(), GESTURES | COMPASS | INERTIAL | BIT(GYROSCOPE));
	sensor_remove(accelerometer->sensor);
	phone_settle();
	assert_int_equal(offered(), BIT(GYROSCOPE) | BIT(ORIENTATION) | BIT(HEADING));
}

static void configuration_can_prefer_ours(void **state)
{
	static const char *const configurations[] = { "[gravity]\nprefer = handset\n",
						      "[virtual]\nprefer = Handset\n" };

	for (size_t i = 0; i < ARRAY_SIZE(configurations); i++) {
		phone_start(configurations[i]);
		phone_add_chip(&phone.extra, TYPE(GRAVITY));
		phone_add_chips();
		assert_string_equal(hub_find_default(phone.hub, TYPE(GRAVITY))->id,
				    "virtual:gravity");
		assert_int_equal(phone_virtual(TYPE(ACCELEROMETER)) != NULL, i);
		phone_stop();
	}
}

static void late_hardware_leaves_a_running_sensor_alone(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(GRAVITY), 10, 0);
	phone_add_chip(&phone.extra, TYPE(GRAVITY));
	phone_rest(1);
	assert_int_equal(phone.counts[TYPE(GRAVITY)], 100);
	phone_unsubscribe(TYPE(GRAVITY));
	assert_null(phone_virtual(TYPE(GRAVITY)));
}

static void the_uncalibrated_type_is_the_input(void **state)
{
	phone_start("");
	phone_add_chip(&phone.extra, TYPE(GYROSCOPE));
	phone_add_chips();
	phone_subscribe(TYPE(GRAVITY), 10, 0);
	assert_true(gyroscope->setting.enabled);
	assert_false(phone.extra.setting.enabled);
}

static void inputs_run_only_as_needed(void **state)
{
	phone_start("");
	phone_add_chips();
	assert_false(accelerometer->setting.enabled);

	phone_subscribe(TYPE(DEVICE_ORIENTATION), 0, 0);
	assert_int_equal(accelerometer->setting.period_ns, 40 * NS_PER_MS);
	assert_false(gyroscope->setting.enabled || magnetometer->setting.enabled);

	phone_subscribe(TYPE(GEOMAGNETIC_ROTATION_VECTOR), 200, 0);
	assert_int_equal(magnetometer->setting.period_ns, 40 * NS_PER_MS);
	assert_false(gyroscope->setting.enabled);

	phone_subscribe(TYPE(ROTATION_VECTOR), 200, 0);
	phone_subscribe(TYPE(HEADING), 200, 0);
	for (int kind = 0; kind < INPUT_KINDS; kind++)
		assert_int_equal(phone.chips[kind].setting.period_ns, 20 * NS_PER_MS);
	phone_rest(2);
	assert_in_range(phone.counts[TYPE(ROTATION_VECTOR)], 10, 11);
	phone_unsubscribe(TYPE(HEADING));

	phone_subscribe(TYPE(ROTATION_VECTOR), 10, 0);
	assert_int_equal(gyroscope->setting.period_ns, PHONE_PERIOD_NS);
	assert_int_equal(magnetometer->setting.period_ns, 20 * NS_PER_MS);

	phone_unsubscribe(TYPE(ROTATION_VECTOR));
	phone_unsubscribe(TYPE(GEOMAGNETIC_ROTATION_VECTOR));
	assert_false(gyroscope->setting.enabled || magnetometer->setting.enabled);
	assert_int_equal(accelerometer->setting.period_ns, 40 * NS_PER_MS);
	phone_unsubscribe(TYPE(DEVICE_ORIENTATION));
	assert_false(accelerometer->setting.enabled);
}

static void hardware_that_runs_faster_is_not_thinned(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(MAGNETIC_FIELD), 200, 0);
	phone_rest(1);
	assert_int_equal(phone.counts[TYPE(MAGNETIC_FIELD)], 5);
	assert_contains(phone_dump(), " magnetic_field: last 10 of 100 events");
}

static void latency_is_passed_down(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(ROTATION_VECTOR), 20, 3000);
	for (size_t kind = 0; kind < INPUT_KINDS; kind++)
		assert_int_equal(phone.chips[kind].setting.latency_ns, 3 * NS_PER_S);
	phone_subscribe(TYPE(STEP_COUNTER), 0, 0);
	assert_int_equal(gyroscope->setting.latency_ns, 2 * NS_PER_S);
	phone_subscribe(TYPE(GRAVITY), 20, 0);
	assert_int_equal(magnetometer->setting.latency_ns, 0);
}

static void a_latency_is_not_spent_twice(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(STEP_DETECTOR), 0, 3000);
	assert_int_equal(accelerometer->setting.latency_ns, 3 * NS_PER_S);
	assert_int_equal(
		client_spare_latency_ns(phone.client, phone_virtual(TYPE(STEP_DETECTOR))->handle),
		0);
}

static void a_flush_waits_for_every_input(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(ROTATION_VECTOR), 10, 5000);
	phone_rest(1);
	assert_int_equal(phone.counts[TYPE(ROTATION_VECTOR)], 0);

	assert_int_equal(client_flush(phone.client, phone_virtual(TYPE(ROTATION_VECTOR))->handle),
			 0);
	for (size_t kind = 0; kind < INPUT_KINDS; kind++) {
		assert_int_equal(phone.flushed, 0);
		assert_int_equal(phone.chips[kind].flushes, 1);
		phone_release(&phone.chips[kind]);
		sensor_flushed(phone.chips[kind].sensor);
		phone_settle();
	}
	assert_int_equal(phone.flushed, 1);
	assert_int_equal(phone.last[TYPE(ROTATION_VECTOR)].timestamp_ns, phone.now_ns);
}

static struct handset_event rotation_after_tumbling(int64_t latency_ms)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(ROTATION_VECTOR), 10, latency_ms);
	phone_tumble(3);
	return phone.last[TYPE(ROTATION_VECTOR)];
}

static void batches_give_the_same_as_single_samples(void **state)
{
	struct handset_event single = rotation_after_tumbling(0);

	phone_teardown(state);
	scratch_setup(state);

	struct handset_event batched = rotation_after_tumbling(1000);

	assert_int_equal(batched.timestamp_ns, phone.now_ns);
	assert_memory_equal(&batched, &single, sizeof(single));
}

static void a_silent_input_does_not_stop_the_rest(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(ROTATION_VECTOR), 10, 0);
	phone_rest(1);
	magnetometer->silent = true;
	phone_rest(1);
	for (int i = 0; i < 100 && phone.last[TYPE(ROTATION_VECTOR)].timestamp_ns < phone.now_ns;
	     i++)
		loop_dispatch(phone.loop, 100);
	assert_int_equal(phone.last[TYPE(ROTATION_VECTOR)].timestamp_ns, phone.now_ns);
	assert_contains(phone_dump(), "latency 0.0 ms | silent");
}

static void a_sample_from_the_future_does_not_block_its_input(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(GRAVITY), 10, 0);
	phone_rest(1);

	struct handset_event stray = { .timestamp_ns = phone.now_ns + 3600 * NS_PER_S,
				       .value_count = 3 };

	sensor_push(gyroscope->sensor, &stray, 1);
	phone_rest(1);
	assert_int_equal(phone.last[TYPE(GRAVITY)].timestamp_ns, phone.now_ns);
	assert_near(phone.last[TYPE(GRAVITY)].values[2], STANDARD_GRAVITY, 0.05);
}

static void privacy_stops_the_inputs_and_answers_a_flush(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(ROTATION_VECTOR), 10, 5000);
	phone_rest(1);
	client_flush(phone.client, phone_virtual(TYPE(ROTATION_VECTOR))->handle);
	hub_set_privacy(phone.hub, true);
	phone_settle();
	for (size_t kind = 0; kind < INPUT_KINDS; kind++) {
		assert_false(phone.chips[kind].setting.enabled);
		phone_release(&phone.chips[kind]);
	}
	assert_int_equal(phone.flushed, 1);
	assert_int_equal(phone.counts[TYPE(ROTATION_VECTOR)], 0);

	hub_set_privacy(phone.hub, false);
	phone_settle();
	phone_rest(5);
	assert_int_equal(phone.counts[TYPE(ROTATION_VECTOR)], 500);
	assert_int_equal(phone.flushed, 1);
}

static void a_flush_is_answered_when_an_input_leaves(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(HEADING), 10, 5000);
	client_flush(phone.client, phone_virtual(TYPE(HEADING))->handle);
	sensor_remove(magnetometer->sensor);
	phone_settle();
	assert_int_equal(phone.flushed, 1);
	assert_false(gyroscope->setting.enabled || accelerometer->setting.enabled);
}

static void a_stream_resumes_after_its_hardware_restarts(void **state)
{
	phone_start("");
	phone_add_chips();
	phone_subscribe(TYPE(HEADING), 10, 0);
	for (size_t kind = 0; kind < INPUT_KINDS; kind++)
		sensor_remove(phone.chips[kind].sensor);
	phone_settle();
	assert_int_equal(offered(), 0);

	phone_add_chips();
	phone_rest(1);
	assert_int_equal(phone.counts[TYPE(HEADING)], 100);
	assert_true(gyroscope->setting.enabled);
	assert_contains(phone_dump(), "Fusion state:\n  filter: running");
}

UNIT_MAIN(PHONE_UNIT(the_offer_follows_the_hardware), PHONE_UNIT(configuration_can_prefer_ours),
	  PHONE_UNIT(late_hardware_leaves_a_running_sensor_alone),
	  PHONE_UNIT(the_uncalibrated_type_is_the_input), PHONE_UNIT(inputs_run_only_as_needed),
	  PHONE_UNIT(hardware_that_runs_faster_is_not_thinned), PHONE_UNIT(latency_is_passed_down),
	  PHONE_UNIT(a_flush_waits_for_every_input),
	  PHONE_UNIT(batches_give_the_same_as_single_samples),
	  PHONE_UNIT(a_silent_input_does_not_stop_the_rest),
	  PHONE_UNIT(a_latency_is_not_spent_twice),
	  PHONE_UNIT(a_sample_from_the_future_does_not_block_its_input),
	  PHONE_UNIT(privacy_stops_the_inputs_and_answers_a_flush),
	  PHONE_UNIT(a_flush_is_answered_when_an_input_leaves),
	  PHONE_UNIT(a_stream_resumes_after_its_hardware_restarts))
