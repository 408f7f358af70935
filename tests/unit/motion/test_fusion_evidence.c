/* Places and movements that can pass for a sensor's errors, and the accuracy stated meanwhile. */
#include "tests/rigs/motion/rig.h"
#include "tests/rigs/unit.h"

static struct rig rig;

static float bias_error(void)
{
	return DEGREES(vec3_distance(fusion_gyro_calibration(&rig.fusion).bias, rig.bias));
}

/* Runs, and fails if a wrong bias is ever good enough to be saved. */
static void run_honestly(enum movement movement, int seconds)
{
	for (int i = 0; i < 2 * seconds; i++) {
		rig_run(&rig, movement, 0.5);
		if (fusion_gyro_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM)
			assert_near(bias_error(), 0, 0.8);
	}
}

/* In degrees: by how much the 6-axis orientation and the truth turn differently in a pan. */
static float pan(float degrees_per_s, int seconds)
{
	struct quat north =
		quat_multiply(rig.truth, quat_inverse(fusion_game_orientation(&rig.fusion)));

	rig.spin = RADIANS(degrees_per_s);
	run_honestly(SPINNING, seconds);
	run_honestly(RESTING, 10);
	return DEGREES(
		quat_angle(quat_multiply(north, fusion_game_orientation(&rig.fusion)), rig.truth));
}

static void slow_pan_is_no_bias(void **state)
{
	static const float rates[] = { 1, 3, -3, 15 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(rates); i++) {
		rig_init(&rig, i);
		rig.no_magnetometer = i % 2;
		rig.bias = rig_random_vector(&rig, RADIANS(0.4f * i));
		rig_run(&rig, RESTING, 10);
		assert_near(pan(rates[i / 2], 30), 0, 3);
		assert_near(bias_error(), 0, 0.1);
	}
}

/* Beside a bias about the level axes, only the magnetometer or the pan's end gives it away. */
static void pan_from_the_first_sample_is_not_trusted(void **state)
{
	for (int i = 0; i < 6; i++) {
		float lost;

		rig_init(&rig, i);
		rig.truth = QUAT_IDENTITY;
		rig.no_magnetometer = i % 2;
		rig.bias = vec3(i < 2 ? 0 : RADIANS(0.2f), 0, 0);
		lost = pan(i < 4 ? 3 : -1.2f, 30);
		if (i < 2)
			assert_near(lost, 0, 3);
		assert_near(bias_error(), 0, 0.1);
		assert_true(fusion_gyro_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM);
	}
}

/* As in a Nexus 5 that lies on a table. */
static void bias_about_the_vertical_alone_needs_a_witness(void **state)
{
	for (int i = 0; i < 2; i++) {
		rig_init(&rig, i);
		rig.truth = QUAT_IDENTITY;
		rig.no_magnetometer = i;
		rig.bias = vec3(RADIANS(0.3f), RADIANS(-0.3f), RADIANS(4));
		rig_run(&rig, RESTING, 10);
		assert_near(bias_error(), 0, 0.1);
		assert_int_equal(fusion_gyro_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM, !i);
		rig_run(&rig, TUMBLING, 2);
		rig_run(&rig, RESTING, 5);
		assert_true(fusion_gyro_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM);
	}
}

static void magnetometer_shows_that_a_seeming_pan_is_a_bias(void **state)
{
	rig_init(&rig, 1);
	rig.truth = QUAT_IDENTITY;
	for (int i = 1; i <= 2; i++) {
		rig.bias = vec3(0, 0, RADIANS(2 * i));
		rig_run(&rig, RESTING, 12);
		assert_near(bias_error(), 0, 0.1);
		assert_true(fusion_gyro_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM);
		assert_near(rig_error(&rig), 0, 3);
	}
}

static void bent_field_of_a_building_is_no_bias(void **state)
{
	for (int seed = 0; seed < 4; seed++) {
		float squares = 0, covered = 0;

		rig_init(&rig, seed);
		rig.rate_hz = 50;
		rig.truth = quat_from_yaw(seed);
		rig.hard_iron = rig_random_vector(&rig, seed % 2 * 300);
		for (int i = 0; i < 240; i++) {
			float t = i / 2.f;

			/* North swings by 27 degrees either way, in some 30 and 9 metres. */
			rig.earth_field = vec3(8 * sinf(0.25f * t) + 3 * sinf(0.9f * t),
					       20 + 5 * sinf(0.33f * t), -44 + 7 * sinf(0.4f * t));
			rig_run(&rig, WALKING, 0.5);
			if (fusion_gyro_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM)
				assert_near(bias_error(), 0, 0.8);
			squares += i < 40 ? 0 : square(rig_error(&rig)) / 200;
			covered += rig.covered / 240;
		}
		assert_near(sqrtf(squares), 0, 10);
		assert_near(bias_error(), 0, 0.3);
		assert_true(covered > 0.85f);
	}
}

static void wobble_of_a_straight_walk_shows_north(void **state)
{
	for (int seed = 0; seed < 6; seed++) {
		rig_init(&rig, seed);
		rig.winding = 0;
		rig.truth = quat_from_yaw(seed);
		rig.hard_iron = rig_random_vector(&rig, 400);
		rig_run(&rig, WALKING, 20);
		assert_near(rig_error(&rig), 0, 10);
		assert_true(rig.covered > 0.9f);
		if (fusion_mag_accuracy(&rig.fusion) >= MOTION_ACCURACY_MEDIUM)
			assert_near(rig_iron_error(&rig), 0, 6);
	}
}

static void charger_does_not_turn_a_still_phone(void **state)
{
	for (int i = 0; i < 4; i++) {
		struct vec3 charger = quat_rotate(quat_from_yaw(i), vec3(10, 0, 0));

		rig_init(&rig, i);
		rig.rate_hz = 25;
		rig_run(&rig, i % 2 ? TUMBLING : RESTING, 20);
		for (int minute = 0; minute < 6; minute++) {
			rig.earth_field = vec3_add_scaled(vec3(0, 20, -44), charger, minute % 2);
			rig_run(&rig, RESTING, 60);
			assert_near(rig.worst_error, 0, 4);
			if (minute % 2)
				assert_true(fusion_mag_accuracy(&rig.fusion) <
					    MOTION_ACCURACY_HIGH);
		}
	}
}

/* Nothing says which of the two fields is the Earth's, so the error has to cover both. */
static void start_beside_a_charger_is_owned_up_to(void **state)
{
	rig_init(&rig, 1);
	rig.rate_hz = 25;
	for (int minute = 0; minute < 6; minute++) {
		rig.earth_field = vec3(minute % 2 ? 0 : 10, 20, -44);
		rig_run(&rig, RESTING, 60);
		assert_true(minute < 2 || rig.covered > 0.9f);
		assert_true(fusion_mag_accuracy(&rig.fusion) < MOTION_ACCURACY_MEDIUM);
	}
}

static void system_calibration_that_comes_right_is_followed(void **state)
{
	for (int seed = 0; seed < 4; seed++) {
		rig_init(&rig, seed);
		rig.truth = quat_from_yaw(seed);
		/* Some systems steady their field by the gyroscope, errors and all. */
		if (seed % 2)
			rig.earth_field = vec3(22, 8, -35);
		else
			rig.hard_iron = vec3(14, -12, 5);
		rig_run(&rig, WALKING, 15);
		rig.earth_field = vec3(0, 20, -44);
		rig.hard_iron = vec3(0, 0, 0);
		rig_run(&rig, WALKING, 45);
		assert_near(rig_error(&rig), 0, 6);
	}
}

/* A busy system repeats a sample in place of a quarter of a second of them. */
static bool hold_now_and_then(struct rig *self, struct readings *readings)
{
	if (self->samples % 150 > 137) {
		readings->rate = self->previous.rate;
		readings->field = self->previous.field;
	}
	return true;
}

static void repeated_samples_do_not_lose_north(void **state)
{
	rig_init(&rig, 1);
	rig.rate_hz = 50;
	rig.truth = QUAT_IDENTITY;
	rig.hard_iron = vec3(-50, -50, -300);
	rig.spoil = hold_now_and_then;
	rig_run(&rig, WALKING, 20);
	for (int i = 0; i < 80; i++) {
		rig_run(&rig, WALKING, 0.5);
		assert_near(rig.worst_error, 0, 10);
		assert_near(DEGREES(fusion_heading_error(&rig.fusion)), 0, 25);
	}
}

static void hard_run_at_25_hz_does_not_lose_north(void **state)
{
	rig_init(&rig, 2);
	rig.rate_hz = 25;
	rig.hard_iron = vec3(100, 280, 60);
	rig_run(&rig, TUMBLING, 20);
	rig_run(&rig, RUNNING, 5);
	for (int i = 0; i < 30; i++) {
		rig_run(&rig, RUNNING, 1);
		assert_near(DEGREES(fusion_heading_error(&rig.fusion)), 0, 25);
		assert_near(rig.worst_tilt, 0, 8);
	}
}

UNIT_MAIN(UNIT(slow_pan_is_no_bias), UNIT(pan_from_the_first_sample_is_not_trusted),
	  UNIT(bias_about_the_vertical_alone_needs_a_witness),
	  UNIT(magnetometer_shows_that_a_seeming_pan_is_a_bias),
	  UNIT(bent_field_of_a_building_is_no_bias), UNIT(wobble_of_a_straight_walk_shows_north),
	  UNIT(charger_does_not_turn_a_still_phone), UNIT(start_beside_a_charger_is_owned_up_to),
	  UNIT(system_calibration_that_comes_right_is_followed),
	  UNIT(repeated_samples_do_not_lose_north), UNIT(hard_run_at_25_hz_does_not_lose_north))
