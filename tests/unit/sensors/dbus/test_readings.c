#include "sensors/driver.h"
#include "sensors/frontends/dbus/readings.h"
#include "sensors/model/desktop.h"
#include "tests/rigs/unit.h"

#define G STANDARD_GRAVITY

struct chip {
	struct sensor *sensor;
	struct sensor_setting setting;
};

static struct hub *hub;
static struct readings readings;
static struct chip first, second;
static int64_t now_ns;
static uint32_t seed;

static int configure(void *chip, const struct sensor_setting *setting)
{
	((struct chip *)chip)->setting = *setting;
	return 0;
}

static void ignore(struct readings *changed, enum topic topic)
{
}

static void add(struct chip *chip, struct handset_sensor description, char id)
{
	static const struct sensor_ops ops = { configure };

	description.id[0] = id;
	chip->sensor = sensor_add(hub, &description, &ops, chip);
	loop_dispatch(hub_loop(hub), 0);
}

static int start(void **state)
{
	hub = hub_new(loop_new(), NULL, NULL);
	readings = (struct readings){ ignore, ignore };
	first = second = (struct chip){ 0 };
	now_ns = INT64_MAX / 8;
	seed = 1;
	return readings_open(&readings, hub);
}

static int finish(void **state)
{
	struct loop *loop = hub_loop(hub);

	readings_close(&readings);
	sensor_remove(first.sensor);
	sensor_remove(second.sensor);
	hub_free(hub);
	loop_free(loop);
	return first.setting.enabled || second.setting.enabled;
}

static void push(struct chip *chip, float x, float y, float z)
{
	struct handset_event event = { .timestamp_ns = now_ns,
				       .values = { x, y, z },
				       .accuracy = HANDSET_ACCURACY_HIGH };

	sensor_push(chip->sensor, &event, 1);
}

/* Nearly normal. */
static float noise(float deviation)
{
	float sum = 0;

	for (int i = 0; i < 12; i++) {
		seed = seed * 1664525 + 1013904223;
		sum += (float)(seed >> 8) / (1 << 24);
	}
	return deviation * (sum - 6);
}

static void near_is_below_the_far_value_or_5_cm(void **state)
{
	static const struct {
		float range, near, far;
	} cases[] = { { 1, 0, 1 }, { 3, 0, 3 }, { 5, 0, 5 }, { 100, 4, 6 }, { 0, 0, 1 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct handset_sensor description = sensor_describe(HANDSET_SENSOR_PROXIMITY);

		description.max_range = cases[i].range;
		sensor_remove(first.sensor);
		add(&first, description, 'p');
		readings_want(&readings, TOPIC_PROXIMITY, true);
		for (int near = 1; near >= 0; near--) {
			now_ns += NS_PER_S;
			push(&first, near ? cases[i].near : cases[i].far, 0, 0);
			assert_int_equal(readings.near, near);
		}
	}
}

static void hold_upright(float seconds, float deviation)
{
	for (int64_t end_ns = now_ns + (int64_t)(seconds * 1e9); now_ns < end_ns;) {
		now_ns += first.setting.period_ns;
		push(&first, noise(deviation), G + noise(deviation), noise(deviation));
	}
}

static void claim_accelerometer(void)
{
	struct handset_sensor description = sensor_describe(HANDSET_SENSOR_ACCELEROMETER);

	description.flags |= SENSOR_FLAG_WATCHES;
	add(&first, description, 'a');
	readings_want(&readings, TOPIC_ACCELEROMETER, true);
}

static void noise_is_lying_still_and_tremor_is_a_hand(void **state)
{
	claim_accelerometer();
	hold_upright(3, 0.025f);
	for (int i = 0; i < 100; i++) {
		hold_upright(1, 0.025f);
		assert_int_equal(first.setting.period_ns, 800 * NS_PER_MS);
	}
	hold_upright(1, 0.5f); /* it is picked up */
	for (int i = 0; i < 100; i++) {
		hold_upright(1, 0.1f);
		assert_true(first.setting.period_ns <= 100 * NS_PER_MS);
	}
}

static void deliver_nowhere(void *data, const struct handset_event *events, size_t count)
{
}

static void a_client_that_batches_does_not_delay_the_screen(void **state)
{
	struct client *client = client_new(hub, "steps", 0, deliver_nowhere, NULL);

	claim_accelerometer();
	hold_upright(3, 0);
	assert_true(first.setting.latency_ns > 10 * NS_PER_S);
	client_subscribe(client, readings.pose.accelerometer->handle, 20 * NS_PER_MS,
			 60 * NS_PER_S);
	assert_int_equal(first.setting.latency_ns, 800 * NS_PER_MS);
	client_free(client);
}

static void a_motion_interrupt_wakes_until_it_has_cried_wolf(void **state)
{
	add(&second,
	    (struct handset_sensor){ .type = SENSOR_MOTION_INTERRUPT,
				     .reporting = HANDSET_REPORTING_SPECIAL },
	    'm');
	claim_accelerometer();
	for (int i = 0; i < 3; i++) {
		hold_upright(3, 0);
		assert_true(second.setting.enabled);
		push(&second, 1, 0, 0);
		assert_int_equal(first.setting.period_ns, SCREEN_PERIOD_NS);
		assert_false(second.setting.enabled);
	}
	hold_upright(3, 0);
	assert_false(second.setting.enabled);
	push(&first, G, 0, 0);
	hold_upright(4, 0);
	assert_true(second.setting.enabled);
}

/* Returns for how many of the samples the heading ran. */
static int point(int samples, float degrees, float deviation_ut)
{
	int running = 0;

	for (int i = 0; i < samples; i++) {
		now_ns += first.setting.period_ns;
		push(&first, 300 - 20 * sinf(RADIANS(degrees)) + noise(deviation_ut),
		     20 * cosf(RADIANS(degrees)) + noise(deviation_ut), -40 + noise(deviation_ut));
		push(&second, degrees, 5, 0);
		running += second.setting.enabled;
	}
	return running;
}

static void claim_compass(void)
{
	struct handset_sensor heading = sensor_describe(HANDSET_SENSOR_HEADING);
	struct handset_sensor field = sensor_describe(HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED);

	field.flags |= SENSOR_FLAG_WATCHES;
	heading.flags |= HANDSET_FLAG_VIRTUAL;
	add(&first, field, 'm');
	add(&second, heading, 'h');
	readings_want(&readings, TOPIC_COMPASS, true);
}

static void the_heading_rests_with_the_device_and_follows_a_turn(void **state)
{
	claim_compass();
	assert_in_range(point(500, 90, 0.3f), 9, 25);
	assert_near(readings.heading, 90, 0);
	assert_int_equal(point(1, 110, 0.3f), 1);
	assert_near(readings.heading, 110, 0);
	for (int i = 0; i < 200; i++) {
		point(1, 110 + (float)i / 10, 0.3f);
		assert_near(readings.heading, 110 + i / 10., 5);
	}
}

static void a_noisy_magnetometer_lets_it_rest_too(void **state)
{
	claim_compass();
	assert_in_range(point(500, 90, 1), 9, 60);
}

static void a_long_rest_slows_the_magnetometer_until_a_turn_or_a_new_claim(void **state)
{
	claim_compass();
	for (int i = 0; i < 3; i++) {
		point(20, (float)(90 + 6 * i), 0);
		assert_int_equal(first.setting.period_ns, 200 * NS_PER_MS);
		point(20, (float)(90 + 6 * i), 0);
		assert_int_equal(first.setting.period_ns, 800 * NS_PER_MS);
		assert_int_equal(point(1, (float)(96 + 6 * i), 0), 1);
		assert_int_equal(first.setting.latency_ns, 0);
	}
	point(40, 108, 0);
	readings_want(&readings, TOPIC_COMPASS, false);
	assert_false(first.setting.enabled);
	readings_want(&readings, TOPIC_COMPASS, true);
	assert_int_equal(first.setting.period_ns, 200 * NS_PER_MS);
	assert_true(second.setting.enabled);
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, start, finish)

UNIT_MAIN(TEST(near_is_below_the_far_value_or_5_cm),
	  TEST(noise_is_lying_still_and_tremor_is_a_hand),
	  TEST(a_client_that_batches_does_not_delay_the_screen),
	  TEST(a_motion_interrupt_wakes_until_it_has_cried_wolf),
	  TEST(the_heading_rests_with_the_device_and_follows_a_turn),
	  TEST(a_long_rest_slows_the_magnetometer_until_a_turn_or_a_new_claim),
	  TEST(a_noisy_magnetometer_lets_it_rest_too))
