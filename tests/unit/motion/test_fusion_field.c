/* Hard and soft iron, covers and disturbances. */
#include "tests/rigs/motion/rig.h"
#include "tests/rigs/unit.h"

static struct rig rig;

static void start_settled(uint64_t seed)
{
	rig_init(&rig, seed);
	rig.hard_iron = rig_random_vector(&rig, 300);
	rig.bias = rig_random_vector(&rig, RADIANS(2));
	rig_run(&rig, TUMBLING, 25);
	assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_HIGH);
}

static void hard_iron_is_learnt_anywhere_on_earth(void **state)
{
	static const struct vec3 fields[] = {
		{ 0, 20, -44 }, { 0, 40, 0 }, { 0, 17, 15 }, { 0, 18, 60 }, { 0, 10, -57 },
	};
	static const float irons[] = { 8, 30, 1000 };

	for (size_t i = 0; i < ARRAY_SIZE(fields) * ARRAY_SIZE(irons); i++) {
		rig_init(&rig, i);
		rig.earth_field = fields[i / ARRAY_SIZE(irons)];
		rig.hard_iron = rig_random_vector(&rig, irons[i % ARRAY_SIZE(irons)]);
		rig_run(&rig, TUMBLING, 20);
		assert_near(rig_iron_error(&rig), 0, 1);
		assert_near(rig_error(&rig), 0, 3);
		assert_near(vec3_length(fusion_field(&rig.fusion)), vec3_length(rig.earth_field),
			    2);
	}
}

static void walking_finds_north_from_a_cold_start(void **state)
{
	for (int seed = 0; seed < 10; seed++) {
		rig_init(&rig, seed);
		rig.hard_iron = rig_random_vector(&rig, 500);
		rig.bias = rig_random_vector(&rig, RADIANS(5));
		rig_run(&rig, WALKING, 15);
		assert_true(rig.covered > 0.85f);
		rig_run(&rig, WALKING, 15);
		assert_near(rig.worst_error, 0, 5);
	}
}

/* Its gyroscope reads exactly the same for ever, as a frozen one would. */
static void motor_driven_rig_learns_too(void **state)
{
	rig_init(&rig, 8);
	rig.noise = 0;
	rig.hard_iron = vec3(100, 50, -200);
	for (int i = 0; i < 2400; i++) {
		struct vec3 rate = i / 400 % 2 ? vec3(1.5f, 0, 0) : vec3(0, 0, 1.5f);
		struct readings readings;

		rig.truth = quat_multiply(rig.truth, quat_from_rotation(vec3_scale(rate, 0.01f)));
		readings = rig_sample(&rig, RESTING);
		fusion_feed_gyroscope(&rig.fusion, readings.time_ns, rate);
		fusion_feed_accelerometer(&rig.fusion, readings.time_ns, readings.acceleration);
		fusion_feed_magnetometer(&rig.fusion, readings.time_ns, readings.field);
	}
	assert_near(rig_iron_error(&rig), 0, 1);
	assert_near(rig_error(&rig), 0, 2);
}

static void soft_iron_is_learnt(void **state)
{
	struct mag_calibration learnt;
	struct mat3 product;

	rig_init(&rig, 1);
	rig.hard_iron = vec3(100, 50, -200);
	rig.distortion =
		(struct mat3){ { 1.1f, 0.05f, 0 }, { 0.05f, 0.93f, -0.04f }, { 0, -0.04f, 0.97f } };
	rig_run(&rig, TUMBLING, 90);
	learnt = fusion_mag_calibration(&rig.fusion);
	product = mat3_multiply(&learnt.soft_iron, &rig.distortion);
	assert_near(vec3_distance(product.x, vec3(1, 0, 0)), 0, 0.02);
	assert_near(vec3_distance(product.y, vec3(0, 1, 0)), 0, 0.02);
	assert_near(vec3_distance(product.z, vec3(0, 0, 1)), 0, 0.02);
	assert_near(rig_error(&rig), 0, 2);
}

static void unmoved_phone_admits_that_it_does_not_know(void **state)
{
	rig_init(&rig, 2);
	rig.hard_iron = vec3(300, 0, 100);
	rig_run(&rig, RESTING, 60);
	assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_UNRELIABLE);
	assert_near(fusion_heading_error(&rig.fusion), PI, 0);
}

/* Tiny differences between the models must not add up to a verdict. */
static void long_rest_does_not_unseat_calibrated_readings(void **state)
{
	rig_init(&rig, 3);
	rig.rate_hz = 25;
	rig_run(&rig, RESTING, 10);
	rig_run(&rig, RESTING, 600);
	assert_near(rig.worst_error, 0, 2.5);
	assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_LOW);
}

static void cover_goes_on_and_off(void **state)
{
	static const float covers[] = { 15, 60, 300, 900 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(covers); i++) {
		struct vec3 cover;

		if (i % 2 == 0) {
			start_settled(i);
			cover = rig_random_vector(&rig, covers[i / 2]);
		}
		rig.hard_iron = vec3_add_scaled(rig.hard_iron, cover, i % 2 ? -1 : 1);
		rig_run(&rig, TUMBLING, 1);
		assert_true(fusion_mag_accuracy(&rig.fusion) < MOTION_ACCURACY_HIGH);
		rig_run(&rig, TUMBLING, 24);
		assert_near(rig.worst_error, 0, 3);
		assert_near(rig_iron_error(&rig), 0, 1.5);
		assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_HIGH);
	}
}

static void passing_disturbance_is_ignored(void **state)
{
	for (int i = 0; i < 6; i++) {
		struct vec3 earth;

		start_settled(i);
		earth = rig.earth_field;
		rig.earth_field = vec3_add(earth, vec3(i < 3 ? 20 : 150, 5, 12));
		rig_run(&rig, i % 3, i % 3 == RESTING ? 120 : 12);
		assert_near(rig.worst_error, 0, 4);
		assert_true(fusion_mag_accuracy(&rig.fusion) < MOTION_ACCURACY_HIGH);
		rig.earth_field = earth;
		rig_run(&rig, TUMBLING, 12);
		assert_near(rig.worst_error, 0, 4);
		assert_near(rig_iron_error(&rig), 0, 1.5);
	}
}

static void magnet_cannot_tilt_it(void **state)
{
	static struct rig other;

	rig_init(&rig, 4);
	rig_init(&other, 4);
	other.no_magnetometer = true;
	for (int i = 0; i < 10; i++) {
		rig.earth_field = vec3(30 * i, 20, 10 * i - 44);
		rig_run(&rig, i % 3, 2);
		rig_run(&other, i % 3, 2);
		assert_true(vec3_equal(fusion_gravity(&rig.fusion), fusion_gravity(&other.fusion)));
	}
}

static void start_beside_a_magnet_is_overcome(void **state)
{
	for (int i = 0; i < 6; i++) {
		struct vec3 earth;

		rig_init(&rig, i);
		earth = rig.earth_field;
		rig.hard_iron = rig_random_vector(&rig, i % 2 * 400);
		rig.earth_field = vec3_add(earth, rig_random_vector(&rig, i < 4 ? 250 : 25));
		rig_run(&rig, RESTING, 8);
		rig.earth_field = earth;
		rig_run(&rig, WALKING, 45);
		assert_near(rig_error(&rig), 0, 5);
	}
}

static void new_place_is_accepted_in_time(void **state)
{
	start_settled(5);
	rig.earth_field = vec3(0, 32, -25);
	rig_run(&rig, TUMBLING, 60);
	assert_near(rig.worst_error, 0, 3);
	assert_int_equal(fusion_mag_accuracy(&rig.fusion), MOTION_ACCURACY_HIGH);
}

static void restart(void)
{
	struct mag_calibration mag = fusion_mag_calibration(&rig.fusion);
	struct gyro_calibration gyro = fusion_gyro_calibration(&rig.fusion);

	fusion_init(&rig.fusion);
	fusion_restore_mag(&rig.fusion, &mag);
	fusion_restore_gyro(&rig.fusion, &gyro);
}

static void saved_calibration_gives_north_at_once(void **state)
{
	start_settled(6);
	restart();
	rig_run(&rig, RESTING, 0.1);
	assert_near(rig_error(&rig), 0, 5);
	rig_run(&rig, RESTING, 20);
	assert_near(rig_error(&rig), 0, 3);
	assert_near(DEGREES(fusion_heading_error(&rig.fusion)), 20, 15);
}

static void stale_calibration_is_replaced(void **state)
{
	for (int i = 0; i < 4; i++) {
		start_settled(i);
		restart();
		rig.hard_iron = vec3_add(rig.hard_iron, rig_random_vector(&rig, i % 2 ? 25 : 200));
		rig.bias = vec3_add(rig.bias, rig_random_vector(&rig, RADIANS(1)));
		rig_run(&rig, TUMBLING, 25);
		assert_near(rig_error(&rig), 0, 3);
		assert_near(rig_iron_error(&rig), 0, 1.5);
	}
}

static void implausible_calibration_is_ignored(void **state)
{
	rig_init(&rig, 7);
	fusion_restore_mag(&rig.fusion, &(struct mag_calibration){ { NAN }, MAT3_IDENTITY });
	fusion_restore_mag(&rig.fusion, &(struct mag_calibration){ { 50 } });
	fusion_restore_gyro(&rig.fusion, &(struct gyro_calibration){ { 3 } });
	assert_near(rig_iron_error(&rig), 0, 0);
	assert_near(fusion_gyro_calibration(&rig.fusion).bias.x, 0, 0);
}

UNIT_MAIN(UNIT(hard_iron_is_learnt_anywhere_on_earth), UNIT(walking_finds_north_from_a_cold_start),
	  UNIT(motor_driven_rig_learns_too), UNIT(soft_iron_is_learnt),
	  UNIT(unmoved_phone_admits_that_it_does_not_know),
	  UNIT(long_rest_does_not_unseat_calibrated_readings), UNIT(cover_goes_on_and_off),
	  UNIT(passing_disturbance_is_ignored), UNIT(magnet_cannot_tilt_it),
	  UNIT(start_beside_a_magnet_is_overcome), UNIT(new_place_is_accepted_in_time),
	  UNIT(saved_calibration_gives_north_at_once), UNIT(stale_calibration_is_replaced),
	  UNIT(implausible_calibration_is_ignored))
