/* What the virtual sensors report for known poses and movements. */
#include "tests/rigs/sensors/phone.h"

#include "tests/rigs/motion/body.h"

#define VALUES(name) phone.last[TYPE(name)].values
#define COUNT(name) phone.counts[TYPE(name)]

/* Turned clockwise from north, then its top raised, then its right edge raised. */
static struct quat pose(float heading, float pitch, float roll)
{
	return quat_multiply(quat_multiply(quat_from_rotation(vec3(0, 0, -RADIANS(heading))),
					   quat_from_rotation(vec3(RADIANS(pitch), 0, 0))),
			     quat_from_rotation(vec3(0, -RADIANS(roll), 0)));
}

static float degrees_off(const float values[4])
{
	return DEGREES(quat_angle((struct quat){ values[3], values[0], values[1], values[2] },
				  phone.orientation));
}

static void start_in(struct quat orientation)
{
	phone_stop();
	phone_start("");
	phone_add_chips();
	phone.orientation = orientation;
}

static void orientations_follow_android(void **state)
{
	static const float cases[][6] = {
		/* The pose; then azimuth, pitch and roll. */
		{ 90, 0, 0, 90, 0, 0 },	     { 200, 40, 0, 200, -40, 0 },
		{ 300, 0, 30, 300, 0, 30 },  { 135, 90, 0, 135, -90, 0 },
		{ 45, 100, 0, 45, -100, 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start_in(pose(cases[i][0], cases[i][1], cases[i][2]));
		phone_subscribe(TYPE(ROTATION_VECTOR), 20, 0);
		phone_subscribe(TYPE(GEOMAGNETIC_ROTATION_VECTOR), 20, 0);
		phone_subscribe(TYPE(ORIENTATION), 20, 0);
		phone_subscribe(TYPE(HEADING), 20, 0);
		phone_rest(3);
		assert_near(degrees_off(VALUES(ROTATION_VECTOR)), 0, 2);
		assert_near(degrees_off(VALUES(GEOMAGNETIC_ROTATION_VECTOR)), 0, 3);
		assert_true(VALUES(ROTATION_VECTOR)[3] >= 0 && VALUES(ROTATION_VECTOR)[4] > 0);
		assert_near(VALUES(HEADING)[0], cases[i][3], 2);
		for (size_t value = 0; value < 3; value++)
			assert_near(VALUES(ORIENTATION)[value], cases[i][3 + value], 2);
	}
}

static void the_compass_works_without_a_gyroscope(void **state)
{
	phone_start("");
	phone_add_chip(&phone.chips[INPUT_ACCELEROMETER], TYPE(ACCELEROMETER));
	phone_add_chip(&phone.chips[INPUT_MAGNETOMETER], TYPE(MAGNETIC_FIELD));
	phone.chips[INPUT_MAGNETOMETER].error = vec3(60, -70, 410);
	phone_subscribe(TYPE(HEADING), 100, 0);
	phone_tumble(40);
	phone.orientation = pose(250, 20, 0);
	phone_rest(4);
	assert_near(VALUES(HEADING)[0], 250, 5);
}

static void acceleration_splits_into_gravity_and_the_rest(void **state)
{
	start_in(pose(0, 30, 0));
	phone_subscribe(TYPE(GRAVITY), 10, 0);
	phone_subscribe(TYPE(LINEAR_ACCELERATION), 10, 0);
	phone_subscribe(TYPE(GAME_ROTATION_VECTOR), 10, 0);
	phone_rest(5);
	for (int i = 0; i < 5; i++)
		phone_step(vec3(0, 0, 0), vec3(3, 0, 0));
	assert_near(vec3_distance(vec3_load(VALUES(GRAVITY)), held(30, 0)), 0, 0.2);
	assert_near(vec3_distance(vec3_load(VALUES(LINEAR_ACCELERATION)), vec3(3, 0, 0)), 0, 0.25);

	const float *q = VALUES(GAME_ROTATION_VECTOR);

	assert_near(quat_rotate((struct quat){ q[3], q[0], q[1], q[2] }, held(30, 0)).z,
		    STANDARD_GRAVITY, 0.01);
}

static void uncalibrated_sensors_come_out_calibrated(void **state)
{
	start_in(QUAT_IDENTITY);
	phone.chips[INPUT_GYROSCOPE].error = vec3(0.05f, -0.1f, 0.02f);
	phone.chips[INPUT_MAGNETOMETER].error = vec3(-300, 150, 410);

	/* The filter must notice that the magnetometer is now all that it gets. */
	phone_subscribe(TYPE(ROTATION_VECTOR), 20, 0);
	phone_rest(2);
	phone_unsubscribe(TYPE(ROTATION_VECTOR));
	phone_subscribe(TYPE(MAGNETIC_FIELD), 20, 0);
	phone_tumble(40);

	struct vec3 field = quat_rotate(phone.orientation, vec3_load(VALUES(MAGNETIC_FIELD)));

	assert_near(vec3_distance(field, PHONE_FIELD), 0, 3);
	assert_true(phone.last[TYPE(MAGNETIC_FIELD)].accuracy >= HANDSET_ACCURACY_MEDIUM);

	phone_unsubscribe(TYPE(MAGNETIC_FIELD));
	phone_subscribe(TYPE(GYROSCOPE), 10, 0);
	phone_rest(10);
	assert_near(vec3_length(vec3_load(VALUES(GYROSCOPE))), 0, 0.008);
}

static void nonsense_never_reaches_a_client(void **state)
{
	start_in(pose(10, 10, 10));
	phone_subscribe(TYPE(ROTATION_VECTOR), 10, 0);
	phone_rest(2);
	for (size_t kind = 0; kind < INPUT_KINDS; kind++) {
		phone.chips[kind].error = vec3(NAN, INFINITY, 0);
		phone_rest(0.2f);
		phone.chips[kind].error = vec3(0, 0, 0);
		phone_rest(0.2f);
		assert_near(degrees_off(VALUES(ROTATION_VECTOR)), 0, 2);
	}
	phone.now_ns -= 100 * NS_PER_S;
	phone_rest(1);
	assert_near(phone.last[TYPE(ROTATION_VECTOR)].timestamp_ns - phone.now_ns, 0,
		    PHONE_PERIOD_NS);
	assert_near(degrees_off(VALUES(ROTATION_VECTOR)), 0, 2);
}

static void walk(int steps)
{
	for (int i = 0; i < steps * 50; i++)
		phone_step(vec3(0, 0, 0), vec3_sub(walking(2, 3, i / 100.f), held(90, 0)));
	phone_rest(4);
}

static void the_counter_keeps_only_the_steps_while_it_is_on(void **state)
{
	start_in(pose(0, 90, 0));
	phone_subscribe(TYPE(STEP_COUNTER), 0, 0);
	assert_int_equal(COUNT(STEP_COUNTER), 1);
	assert_int_equal(phone.last[TYPE(STEP_COUNTER)].count, 0);
	phone_subscribe(TYPE(STEP_DETECTOR), 0, 0);
	walk(40);

	uint64_t count = phone.last[TYPE(STEP_COUNTER)].count;

	assert_in_range(count, 39, 42);
	assert_int_equal(COUNT(STEP_DETECTOR), count);
	assert_int_equal(phone.last[TYPE(STEP_DETECTOR)].timestamp_ns,
			 phone.last[TYPE(STEP_COUNTER)].timestamp_ns);

	phone_unsubscribe(TYPE(STEP_COUNTER));
	walk(40);
	phone.last[TYPE(STEP_COUNTER)].count = 0;
	phone_subscribe(TYPE(STEP_COUNTER), 0, 0);
	assert_int_equal(phone.last[TYPE(STEP_COUNTER)].count, count);
}

static void one_shots_fire_once_and_turn_the_hardware_off(void **state)
{
	start_in(pose(0, 90, 0));
	phone_subscribe(TYPE(SIGNIFICANT_MOTION), 0, 0);
	phone_subscribe(TYPE(MOTION_DETECT), 0, 0);
	phone_subscribe(TYPE(STATIONARY_DETECT), 0, 0);
	phone_rest(10);
	assert_int_equal(COUNT(STATIONARY_DETECT), 1);
	assert_int_equal(COUNT(SIGNIFICANT_MOTION) + COUNT(MOTION_DETECT), 0);
	walk(40);
	phone_settle();
	assert_int_equal(COUNT(SIGNIFICANT_MOTION), 1);
	assert_int_equal(COUNT(MOTION_DETECT), 1);
	assert_false(phone.chips[INPUT_ACCELEROMETER].setting.enabled);

	phone_subscribe(TYPE(STATIONARY_DETECT), 0, 0);
	phone_rest(4);
	assert_int_equal(COUNT(STATIONARY_DETECT), 1);
	phone_rest(4);
	assert_int_equal(COUNT(STATIONARY_DETECT), 2);
}

static void turning_gives_a_tilt_and_a_quadrant(void **state)
{
	start_in(QUAT_IDENTITY);
	phone_subscribe(TYPE(DEVICE_ORIENTATION), 0, 0);
	phone_subscribe(TYPE(TILT_DETECTOR), 0, 0);
	phone_rest(2);
	assert_int_equal(COUNT(DEVICE_ORIENTATION) + COUNT(TILT_DETECTOR), 0);
	for (int quadrant = 0; quadrant < 4; quadrant++) {
		int tilts = COUNT(TILT_DETECTOR);

		phone.orientation = quat_from_up(held(90, 90 * quadrant));
		phone_rest(0.15f);
		assert_int_equal(COUNT(DEVICE_ORIENTATION), quadrant + 1);
		assert_near(VALUES(DEVICE_ORIENTATION)[0], quadrant, 0);
		phone_rest(3);
		assert_true(COUNT(TILT_DETECTOR) > tilts);
	}
}

UNIT_MAIN(PHONE_UNIT(orientations_follow_android),
	  PHONE_UNIT(the_compass_works_without_a_gyroscope),
	  PHONE_UNIT(acceleration_splits_into_gravity_and_the_rest),
	  PHONE_UNIT(uncalibrated_sensors_come_out_calibrated),
	  PHONE_UNIT(nonsense_never_reaches_a_client),
	  PHONE_UNIT(the_counter_keeps_only_the_steps_while_it_is_on),
	  PHONE_UNIT(one_shots_fire_once_and_turn_the_hardware_off),
	  PHONE_UNIT(turning_gives_a_tilt_and_a_quadrant))
