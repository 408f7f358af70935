/* Orientation and the gyroscope's bias, with sensors that work. */
#include "tests/rigs/motion/rig.h"
#include "tests/rigs/unit.h"

static struct rig rig;

static float bias_error(void)
{
	return DEGREES(vec3_distance(fusion_gyro_calibration(&rig.fusion).bias, rig.bias));
}

static void first_readings_give_the_orientation(void **state)
{
	struct quat east;

	rig_init(&rig, 1);
	assert_false(fusion_ready(&rig.fusion));
	/* Flat, with the top pointing east: north is on the left. */
	fusion_feed_gyroscope(&rig.fusion, 0, vec3(0, 0, 0));
	fusion_feed_accelerometer(&rig.fusion, 0, vec3(0, 0, 9.8f));
	fusion_feed_magnetometer(&rig.fusion, 0, vec3(-20, 0, -44));
	east = fusion_orientation(&rig.fusion);
	assert_true(fusion_ready(&rig.fusion));
	assert_near(east.w, M_SQRT1_2, 1e-4);
	assert_near(east.z, -M_SQRT1_2, 1e-4);
	assert_near(fusion_gravity(&rig.fusion).z, STANDARD_GRAVITY, 1e-3);
}

static void sensors_without_noise_work(void **state)
{
	for (enum movement movement = RESTING; movement <= SPINNING; movement++) {
		rig_init(&rig, 2);
		rig.noise = 0;
		rig.spin = 0.5f;
		rig_run(&rig, movement, 10);
		rig_run(&rig, movement, 10);
		assert_near(rig.worst_error, 0, 1.5);
	}
}

static void any_rate_works(void **state)
{
	static const struct {
		double hz;
		int field_every;
	} rates[] = { { 25, 1 }, { 50, 10 }, { 200, 4 }, { 1000, 10 } };

	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		rig_init(&rig, i);
		rig.rate_hz = rates[i].hz;
		rig.field_every = rates[i].field_every;
		rig.hard_iron = rig_random_vector(&rig, 400);
		rig.bias = rig_random_vector(&rig, RADIANS(3));
		rig_run(&rig, TUMBLING, 15);
		rig_run(&rig, TUMBLING, 5);
		assert_near(rig.worst_error, 0, 2.5);
	}
}

static void rate_may_change_on_the_way(void **state)
{
	rig_init(&rig, 3);
	rig_run(&rig, TUMBLING, 15);
	for (int i = 0; i < 4; i++) {
		rig.rate_hz = i % 2 ? 200 : 50;
		rig_run(&rig, TUMBLING, 3);
		assert_near(rig.worst_error, 0, 1.5);
	}
}

static void bias_is_learnt_at_rest(void **state)
{
	for (int seed = 0; seed < 6; seed++) {
		rig_init(&rig, seed);
		rig.noise = seed > 0;
		rig.bias = rig_random_vector(&rig, RADIANS(10));
		assert_int_equal(fusion_gyro_accuracy(&rig.fusion), MOTION_ACCURACY_UNRELIABLE);
		rig_run(&rig, RESTING, 15);
		assert_near(bias_error(), 0, 0.05);
		assert_int_equal(fusion_gyro_accuracy(&rig.fusion), MOTION_ACCURACY_HIGH);
		assert_near(rig_error(&rig), 0, 3);
	}
}

static void bias_is_learnt_in_motion(void **state)
{
	for (int seed = 0; seed < 8; seed++) {
		rig_init(&rig, seed);
		rig.bias = rig_random_vector(&rig, RADIANS(10));
		rig_run(&rig, seed % 2 ? WALKING : TUMBLING, 60);
		assert_near(bias_error(), 0, 0.2);
		assert_near(rig_error(&rig), 0, 2.5);
	}
}

static void bias_may_jump(void **state)
{
	for (enum movement movement = RESTING; movement <= WALKING; movement++) {
		rig_init(&rig, 4);
		rig_run(&rig, TUMBLING, 10);
		rig_run(&rig, RESTING, 10);
		rig.bias = rig_random_vector(&rig, RADIANS(3));
		rig_run(&rig, movement, movement == RESTING ? 20 : 90);
		assert_near(bias_error(), 0, 0.3);
		assert_near(rig_error(&rig), 0, 4);
	}
}

static void turntable_is_not_taken_for_bias(void **state)
{
	rig_init(&rig, 5);
	rig_run(&rig, TUMBLING, 10);
	rig.spin = RADIANS(6);
	rig_run(&rig, SPINNING, 40);
	assert_near(rig.worst_error, 0, 3);
}

static void six_axes_keep_the_vertical_and_the_yaw(void **state)
{
	struct quat north;

	rig_init(&rig, 6);
	rig.no_magnetometer = true;
	rig.bias = rig_random_vector(&rig, RADIANS(5));
	rig_run(&rig, RESTING, 5);
	north = quat_multiply(rig.truth, quat_inverse(fusion_orientation(&rig.fusion)));
	rig_run(&rig, TUMBLING, 60);
	assert_near(rig.worst_tilt, 0, 1.5);
	assert_near(DEGREES(quat_angle(quat_multiply(north, fusion_orientation(&rig.fusion)),
				       rig.truth)),
		    0, 3);
	assert_near(fusion_heading_error(&rig.fusion), PI, 0);
	assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_UNRELIABLE);
}

/* The offset alone would tilt it by up to 5 degrees. */
static void offset_of_the_accelerometer_is_allowed_for(void **state)
{
	for (int seed = 0; seed < 4; seed++) {
		rig_init(&rig, seed);
		rig.accel_offset = rig_random_vector(&rig, 0.8f);
		rig.hard_iron = rig_random_vector(&rig, 300);
		rig_run(&rig, TUMBLING, 60);
		rig_run(&rig, seed % 2 ? WALKING : RESTING, 60);
		assert_near(rig.worst_tilt, 0, 2);
		assert_near(rig.worst_error, 0, 4);
	}
}

static void car_that_speeds_up_does_not_tilt_it(void **state)
{
	rig_init(&rig, 7);
	rig_run(&rig, TUMBLING, 15);
	rig.noise = 8;
	rig_run(&rig, RESTING, 5);
	rig.push = vec3(2.5f, 0, 0); /* which looks like a tilt of 14 degrees */
	rig_run(&rig, RESTING, 8);
	assert_near(rig.worst_tilt, 0, 2);
	rig.push = vec3(0, 0, 0);
	rig_run(&rig, RESTING, 20);
	assert_near(rig.worst_tilt, 0, 2);
	/* The passenger turns the phone, at 20 m/s. */
	rig_run(&rig, WALKING, 20);
	assert_near(rig.worst_tilt, 0, 3);
}

static void gyroscope_may_come_and_go(void **state)
{
	rig_init(&rig, 8);
	rig.hard_iron = vec3(200, -300, 100);
	rig.no_gyroscope = true;
	rig_run(&rig, TUMBLING, 25);
	for (int i = 0; i < 4; i++) {
		rig_run(&rig, RESTING, 3);
		assert_near(rig_error(&rig), 0, 4);
		assert_near(DEGREES(fusion_heading_error(&rig.fusion)), 20, 15);
		assert_near(rig_iron_error(&rig), 0, 1.5);
		rig.no_gyroscope = !rig.no_gyroscope;
		rig_run(&rig, TUMBLING, 4);
	}
}

static void magnetometer_may_be_left_alone(void **state)
{
	rig_init(&rig, 11);
	rig_run(&rig, TUMBLING, 10);
	rig.hard_iron = vec3(200, -300, 100);
	for (int i = 0; i < 3000; i++) {
		struct readings readings = rig_sample(&rig, TUMBLING);

		fusion_feed_magnetometer(&rig.fusion, readings.time_ns, readings.field);
	}
	assert_near(rig_iron_error(&rig), 0, 1);
	assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_HIGH);
}

static void magnetometer_may_come_and_go(void **state)
{
	rig_init(&rig, 9);
	rig.hard_iron = vec3(200, -300, 100);
	rig_run(&rig, TUMBLING, 15);
	rig.no_magnetometer = true;
	rig_run(&rig, WALKING, 30);
	assert_near(fusion_heading_error(&rig.fusion), PI, 0);
	rig.no_magnetometer = false;
	rig_run(&rig, RESTING, 2);
	assert_near(rig_error(&rig), 0, 4);
}

/* Small losses to rounding, and variances that nothing observes, would add up. */
static void hours_change_nothing(void **state)
{
	rig_init(&rig, 10);
	rig.rate_hz = 25;
	rig.hard_iron = vec3(600, -500, 400);
	rig_run(&rig, TUMBLING, 30);
	rig_run(&rig, RESTING, 5);
	rig_run(&rig, RESTING, 3600);
	assert_near(rig.worst_error, 0, 2);
	assert_true(fusion_mag_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM);
	rig_run(&rig, WALKING, 900);
	assert_near(rig.worst_error, 0, 2.5);
}

UNIT_MAIN(UNIT(first_readings_give_the_orientation), UNIT(sensors_without_noise_work),
	  UNIT(any_rate_works), UNIT(rate_may_change_on_the_way), UNIT(bias_is_learnt_at_rest),
	  UNIT(bias_is_learnt_in_motion), UNIT(bias_may_jump),
	  UNIT(turntable_is_not_taken_for_bias), UNIT(six_axes_keep_the_vertical_and_the_yaw),
	  UNIT(offset_of_the_accelerometer_is_allowed_for),
	  UNIT(car_that_speeds_up_does_not_tilt_it), UNIT(gyroscope_may_come_and_go),
	  UNIT(magnetometer_may_be_left_alone), UNIT(magnetometer_may_come_and_go),
	  UNIT(hours_change_nothing))
