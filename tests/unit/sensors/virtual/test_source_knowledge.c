/* Virtual sensors on a source that calibrates or fuses by itself. */
#include "tests/rigs/sensors/phone.h"

#define IRON vec3(200, -150, 165)
#define EAST quat_from_yaw(RADIANS(-90))

static struct chip *const gyroscope = &phone.chips[INPUT_GYROSCOPE];
static struct chip *const accelerometer = &phone.chips[INPUT_ACCELEROMETER];
static struct chip *const magnetometer = &phone.chips[INPUT_MAGNETOMETER];
static const struct handset_event *const heading = &phone.last[TYPE(HEADING)];

static void report_bias(struct chip *chip, struct vec3 bias)
{
	chip->error = chip->reported_bias = bias;
	chip->accuracy = HANDSET_ACCURACY_HIGH;
}

static void start_east(const char *configuration)
{
	phone_start(configuration);
	phone.orientation = EAST;
	phone_add_chips();
}

static void assert_heading(float degrees)
{
	assert_float_equal(heading->values[0], degrees, 3);
	assert_true(heading->values[1] < 45);
	assert_int_not_equal(heading->accuracy, HANDSET_ACCURACY_UNRELIABLE);
}

static void assert_north_unknown(void)
{
	assert_int_not_equal(phone.counts[TYPE(HEADING)], 0);
	assert_float_equal(heading->values[1], 180, 0);
	assert_int_equal(heading->accuracy, HANDSET_ACCURACY_UNRELIABLE);
}

static void the_first_readings_have_the_sources_biases_removed(void **state)
{
	start_east("");
	report_bias(magnetometer, IRON);
	report_bias(gyroscope, vec3(0.05f, -0.04f, 0.03f));
	phone_subscribe(TYPE(HEADING), 10, 0);
	phone_subscribe(TYPE(GYROSCOPE), 10, 0);
	phone_subscribe(TYPE(MAGNETIC_FIELD), 10, 0);
	for (int step = 0; step < 500; step++) {
		phone_rest(0.01f);
		assert_heading(90);
		assert_true(vec3_within(vec3_load(phone.last[TYPE(GYROSCOPE)].values), 0.005f));
		assert_true(vec3_distance(vec3_load(phone.last[TYPE(MAGNETIC_FIELD)].values),
					  vec3(-22, 0, -42)) < 2);
	}
}

static void a_revised_bias_is_followed(void **state)
{
	start_east("");
	report_bias(magnetometer, IRON);
	phone_subscribe(TYPE(HEADING), 10, 0);
	phone_rest(3);
	for (int i = 2; i >= 0; i--) {
		report_bias(magnetometer, vec3_scale(vec3(-40, 70, 10), (float)i));
		phone_rest(0.7f);
		assert_heading(90);
	}
}

static void a_bias_that_the_source_doubts_gives_no_north(void **state)
{
	start_east("");
	report_bias(magnetometer, IRON);
	magnetometer->reported_bias = vec3(180, -150, 165);
	magnetometer->accuracy = HANDSET_ACCURACY_UNRELIABLE;
	phone_subscribe(TYPE(HEADING), 10, 0);
	phone_rest(2);
	assert_north_unknown();
	report_bias(magnetometer, IRON);
	phone_rest(0.7f);
	assert_heading(90);
}

static void a_calibrated_magnetometer_needs_no_learning(void **state)
{
	phone_start("");
	phone.orientation = EAST;
	phone_add_chip(accelerometer, TYPE(ACCELEROMETER));
	phone_add_chip(magnetometer, TYPE(MAGNETIC_FIELD));
	phone_subscribe(TYPE(HEADING), 10, 0);
	phone_rest(0.1f);
	assert_north_unknown();
	magnetometer->accuracy = HANDSET_ACCURACY_HIGH;
	phone_rest(0.1f);
	assert_heading(90);
}

static void push_rotation(struct quat q, int8_t accuracy, float error)
{
	struct handset_event event = { .timestamp_ns = phone.now_ns += PHONE_PERIOD_NS,
				       .values = { q.x, q.y, q.z, q.w, error },
				       .accuracy = accuracy,
				       .value_count = 5 };

	sensor_push(phone.extra.sensor, &event, 1);
}

static void the_sources_rotation_stands_in_for_the_filter(void **state)
{
	start_east("");
	phone_add_chip(&phone.extra, TYPE(ROTATION_VECTOR));
	phone_subscribe(TYPE(HEADING), 10, 500);
	phone_subscribe(TYPE(ORIENTATION), 10, 500);
	assert_false(accelerometer->setting.enabled || gyroscope->setting.enabled ||
		     magnetometer->setting.enabled);
	assert_int_equal(phone.extra.setting.latency_ns, 500 * NS_PER_MS);

	push_rotation((struct quat){ 0 }, HANDSET_ACCURACY_HIGH, -1);
	assert_int_equal(phone.counts[TYPE(HEADING)], 0);
	push_rotation(quat_multiply(EAST, quat_from_rotation(vec3(RADIANS(30), 0, 0))),
		      HANDSET_ACCURACY_HIGH, RADIANS(14));
	assert_heading(90);
	assert_float_equal(heading->values[1], 7, 0.01);
	assert_float_equal(phone.last[TYPE(ORIENTATION)].values[1], -30, 0.01);
	push_rotation(EAST, HANDSET_ACCURACY_UNRELIABLE, -1);
	assert_north_unknown();

	client_flush(phone.client, phone_virtual(TYPE(HEADING))->handle);
	phone_settle();
	assert_int_equal(phone.flushed, 0);
	sensor_flushed(phone.extra.sensor);
	phone_settle();
	assert_int_equal(phone.flushed, 1);
}

static void the_filter_takes_over_while_the_sources_rotation_is_of_no_use(void **state)
{
	start_east("");
	report_bias(magnetometer, IRON);
	phone_add_chip(&phone.extra, TYPE(ROTATION_VECTOR));
	phone_subscribe(TYPE(HEADING), 10, 0);

	hub_set_injection(phone.hub, true);
	phone_settle();
	phone_rest(0.1f);
	assert_int_not_equal(phone.counts[TYPE(HEADING)], 0);
	hub_set_injection(phone.hub, false);
	phone_settle();
	assert_true(phone.extra.setting.enabled && !magnetometer->setting.enabled);

	sensor_remove(phone.extra.sensor);
	phone_settle();
	phone_rest(0.1f);
	assert_heading(90);
}

static void the_configuration_can_rule_out_the_sources_rotation(void **state)
{
	static const char *const configurations[] = {
		"[heading]\nprefer = handset\n",
		"[accelerometer]\nmount_matrix = 0, 1, 0; -1, 0, 0; 0, 0, 1\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(configurations); i++) {
		start_east(configurations[i]);
		phone_add_chip(&phone.extra, TYPE(ROTATION_VECTOR));
		phone_subscribe(TYPE(HEADING), 10, 0);
		assert_true(magnetometer->setting.enabled && !phone.extra.setting.enabled);
		phone_stop();
	}
}

UNIT_MAIN(PHONE_UNIT(the_first_readings_have_the_sources_biases_removed),
	  PHONE_UNIT(a_revised_bias_is_followed),
	  PHONE_UNIT(a_bias_that_the_source_doubts_gives_no_north),
	  PHONE_UNIT(a_calibrated_magnetometer_needs_no_learning),
	  PHONE_UNIT(the_sources_rotation_stands_in_for_the_filter),
	  PHONE_UNIT(the_filter_takes_over_while_the_sources_rotation_is_of_no_use),
	  PHONE_UNIT(the_configuration_can_rule_out_the_sources_rotation))
