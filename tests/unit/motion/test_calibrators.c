/* The calibrators that need no gyroscope. */
#include "motion/accel_calibrator.h"
#include "tests/rigs/motion/rig.h"
#include "tests/rigs/unit.h"

static struct rig rig;
static struct mag_calibrator mag;
static struct accel_calibrator accel;
static int64_t now_ns;

static void move(enum movement movement, int seconds)
{
	for (int i = 0; i < seconds * rig.rate_hz; i++)
		mag_calibrator_feed(&mag, rig_sample(&rig, movement).field);
}

static float iron_error(void)
{
	return vec3_distance(mag.calibration.hard_iron, rig.hard_iron);
}

static void start_mag(uint64_t seed)
{
	rig_init(&rig, seed);
	rig.rate_hz = 25;
	rig.hard_iron = rig_random_vector(&rig, 1000);
	mag_calibrator_init(&mag, NULL);
}

static void iron_and_coverage_come_with_turning(void **state)
{
	static const float strengths[] = { 24, 48, 65 };

	for (size_t i = 0; i < ARRAY_SIZE(strengths); i++) {
		start_mag(i);
		rig.earth_field = vec3_scale(vec3_normalize(rig.earth_field), strengths[i]);
		move(RESTING, 5);
		assert_int_equal(mag.accuracy, MOTION_ACCURACY_UNRELIABLE);
		assert_near(mag.coverage, 0, 0);
		move(TUMBLING, 60);
		assert_near(iron_error(), 0, 0.7);
		assert_near(mag.strength, strengths[i], 1);
		assert_near(mag.coverage, 1, 0.13);
		assert_int_equal(mag.accuracy, MOTION_ACCURACY_HIGH);
	}
}

static void soft_iron_is_undone(void **state)
{
	start_mag(3);
	rig.distortion = (struct mat3){ { 1.15f, 0.08f, 0 }, { 0.08f, 0.9f, 0 }, { 0, 0, 0.95f } };
	move(TUMBLING, 60);
	rig.noise = 0;
	for (int i = 0; i < 500; i++) {
		struct vec3 raw = rig_sample(&rig, TUMBLING).field;

		assert_near(vec3_length(mag_calibration_apply(&mag.calibration, raw)), mag.strength,
			    1);
	}
}

static void one_circle_is_not_enough(void **state)
{
	start_mag(4);
	rig.spin = 1;
	move(SPINNING, 60);
	assert_true(mag.accuracy <= MOTION_ACCURACY_LOW);
}

static void magnet_passes_and_cover_stays(void **state)
{
	struct vec3 earth;

	start_mag(5);
	move(TUMBLING, 40);
	earth = rig.earth_field;
	for (int i = 0; i < 4; i++) {
		rig.earth_field = rig_random_vector(&rig, 90 + 20 * i);
		move(TUMBLING, 1);
		assert_int_equal(mag.accuracy, MOTION_ACCURACY_UNRELIABLE);
		assert_near(iron_error(), 0, 1);
	}
	rig.earth_field = earth;
	move(RESTING, 6);
	assert_int_equal(mag.accuracy, MOTION_ACCURACY_HIGH);

	for (int i = 0; i < 3; i++) {
		rig.hard_iron = vec3_add(rig.hard_iron, rig_random_vector(&rig, 5 + 50 * i * i));
		move(TUMBLING, 45);
		assert_near(iron_error(), 0, 1.5);
		assert_int_equal(mag.accuracy, MOTION_ACCURACY_HIGH);
	}
}

static void saved_iron_is_low_until_confirmed(void **state)
{
	start_mag(6);
	mag_calibrator_init(&mag, &(struct mag_calibration){ rig.hard_iron, MAT3_IDENTITY });
	move(RESTING, 5);
	assert_int_equal(mag.accuracy, MOTION_ACCURACY_LOW);
	assert_false(mag_calibrator_feed(&mag, vec3(NAN, 0, INFINITY)));
	move(TUMBLING, 30);
	assert_int_equal(mag.accuracy, MOTION_ACCURACY_HIGH);
}

static void noise_fits_nothing(void **state)
{
	start_mag(7);
	for (int i = 0; i < 2000; i++)
		assert_false(mag_calibrator_feed(
			&mag, rig_random_vector(&rig, 200 * random_unit(&rig.random))));
}

static const struct vec3 faces[] = {
	{ 1 }, { -1 }, { 0, 1 }, { 0, -1 }, { 0, 0, 1 }, { 0, 0, -1 }
};

/* With an offset of (0.4, -0.3, 0.8) and gains of 1.03, 0.98 and 1.02. Returns the poses taken. */
static int hold(struct vec3 up, float gravity, float tremor, int seconds)
{
	int poses = 0;

	for (int i = 0; i < 50 * seconds; i++) {
		struct vec3 raw = vec3_multiply(vec3_scale(up, gravity), vec3(1.03f, 0.98f, 1.02f));

		raw = vec3_add(vec3_add(raw, vec3(0.4f, -0.3f, 0.8f)),
			       rig_random_vector(&rig, tremor));
		poses += accel_calibrator_feed(&accel, now_ns += 20000000, raw);
	}
	return poses;
}

static void hold_all_faces(void)
{
	rig_init(&rig, 8);
	accel_calibrator_init(&accel, NULL);
	for (size_t i = 0; i < ARRAY_SIZE(faces); i++) {
		struct vec3 askew =
			vec3_normalize(vec3_add(faces[i], rig_random_vector(&rig, 0.2f)));

		assert_int_equal(hold(askew, STANDARD_GRAVITY, 0.05f, 2), 1);
		assert_int_equal(accel.faces, (2 << i) - 1);
		if (i < 4)
			assert_near(vec3_length(accel.calibration.offset), 0, 0);
	}
}

static void six_poses_give_offset_and_scale(void **state)
{
	hold_all_faces();
	assert_int_equal(accel.accuracy, MOTION_ACCURACY_HIGH);
	assert_near(vec3_distance(accel.calibration.offset, vec3(0.4f, -0.3f, 0.8f)), 0, 0.02);
	assert_near(accel.calibration.scale.x, 1 / 1.03, 0.002);
	assert_near(accel.calibration.scale.y, 1 / 0.98, 0.002);
	assert_near(accel.calibration.scale.z, 1 / 1.02, 0.002);
}

static void shaking_falling_and_lifts_are_no_poses(void **state)
{
	hold_all_faces();
	assert_int_equal(hold(faces[0], STANDARD_GRAVITY, 0.25f, 5), 0);
	assert_int_equal(hold(faces[0], 0, 0.05f, 5), 0);
	assert_int_equal(hold(faces[4], STANDARD_GRAVITY + 1, 0.05f, 3), 0);
	assert_int_equal(hold(faces[4], NAN, 0.05f, 3), 0);
	assert_near(accel.calibration.offset.z, 0.8, 0.02);
}

UNIT_MAIN(UNIT(iron_and_coverage_come_with_turning), UNIT(soft_iron_is_undone),
	  UNIT(one_circle_is_not_enough), UNIT(magnet_passes_and_cover_stays),
	  UNIT(saved_iron_is_low_until_confirmed), UNIT(noise_fits_nothing),
	  UNIT(six_poses_give_offset_and_scale), UNIT(shaking_falling_and_lifts_are_no_poses))
