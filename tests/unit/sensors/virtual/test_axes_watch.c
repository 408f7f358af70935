/* The service with a magnetometer whose axes are wrong, or unknown. */
#include "tests/rigs/sensors/phone.h"

#include "sensors/model/desktop.h"

#define AXES_FILE "test_.._magnetic_field_uncalibrated.axes"

static struct chip *const magnetometer = &phone.chips[INPUT_MAGNETOMETER];
static const struct handset_event *const heading = &phone.last[TYPE(HEADING)];

static const struct mat3 swapped = { { 0, 1, 0 }, { 1, 0, 0 }, { 0, 0, -1 } };
static const struct mat3 cycled = { { 0, 1, 0 }, { 0, 0, 1 }, { 1, 0, 0 } };
static const struct mat3 mirrored = { { 0, 1, 0 }, { 1, 0, 0 }, { 0, 0, 1 } };

static void start(const char *configuration, const struct mat3 *mount, uint32_t flags,
		  bool with_gyroscope)
{
	phone_stop();
	phone_start(configuration);
	magnetometer->mount = mount;
	magnetometer->flags = flags;
	magnetometer->error = vec3(200, -150, 165);
	phone_add_chip(&phone.chips[INPUT_ACCELEROMETER], TYPE(ACCELEROMETER));
	if (with_gyroscope)
		phone_add_chip(&phone.chips[INPUT_GYROSCOPE], TYPE(GYROSCOPE_UNCALIBRATED));
	phone_add_chip(magnetometer, TYPE(MAGNETIC_FIELD_UNCALIBRATED));
	phone_subscribe(TYPE(HEADING), 10, 0);
	phone_subscribe(TYPE(GEOMAGNETIC_ROTATION_VECTOR), 10, 0);
}

static void assert_north_unknown(void)
{
	assert_near(heading->values[1], 180, 0);
	assert_int_equal(heading->accuracy, HANDSET_ACCURACY_UNRELIABLE);
	assert_near(phone.last[TYPE(GEOMAGNETIC_ROTATION_VECTOR)].values[4], PI, 1e-6);
}

/* Turns the phone until it is flat with its top to the east. */
static void assert_east_is_found(void)
{
	struct quat left = quat_multiply(quat_inverse(phone.orientation), quat_from_yaw(-PI / 2));
	struct vec3 axis = vec3(left.x, left.y, left.z);
	float angle = 2 * atan2f(vec3_length(axis), left.w);

	for (int step = 0; step < 300; step++)
		phone_step(vec3_scale(vec3_normalize(axis), angle / 3), vec3(0, 0, 0));
	phone_rest(3);
	assert_near(heading->values[0], 90, 5);
	assert_int_not_equal(heading->accuracy, HANDSET_ACCURACY_UNRELIABLE);
}

static void wrong_axes_give_no_north_and_are_reported(void **state)
{
	for (int with_gyroscope = 0; with_gyroscope < 2; with_gyroscope++) {
		start("", &swapped, 0, with_gyroscope);
		scratch_capture_log();
		phone_tumble(30);
		assert_contains(scratch_log(), "about turns, so the heading is unknown");
		assert_north_unknown();
		assert_contains(phone_dump(), "axes: wrong: the magnetometer disagrees");
		assert_contains(phone_dump(), "| calibration unreliable");
	}
}

static void right_axes_are_confirmed(void **state)
{
	start("", NULL, 0, true);
	phone_tumble(30);
	assert_contains(phone_dump(), "axes: the sensors agree about turns");
	assert_east_is_found();
}

static void learn_and_keep(bool with_gyroscope)
{
	start("", &cycled, SENSOR_FLAG_AXES_UNKNOWN, with_gyroscope);
	phone_rest(2);
	assert_north_unknown();
	assert_contains(phone_dump(), "axes: unknown");
	phone_tumble(70);
	assert_contains(phone_dump(), "learnt matrix: 0, 1, 0; 0, 0, 1; 1, 0, 0");
	assert_east_is_found();

	start("", &cycled, SENSOR_FLAG_AXES_UNKNOWN, with_gyroscope);
	phone_subscribe(TYPE(MAGNETIC_FIELD), 10, 0);
	phone_rest(1);
	assert_true(vec3_distance(vec3_load(phone.last[TYPE(MAGNETIC_FIELD)].values), PHONE_FIELD) <
		    4);
	assert_east_is_found();
}

static void unknown_axes_are_learnt_and_kept(void **state)
{
	learn_and_keep(true);
}

static void and_so_without_a_gyroscope(void **state)
{
	learn_and_keep(false);
}

static void a_left_handed_chip_needs_the_hemisphere(void **state)
{
	start("", &mirrored, SENSOR_FLAG_AXES_UNKNOWN, true);
	phone_tumble(40);
	assert_north_unknown();
	start("[virtual]\nhemisphere = North\n", &mirrored, SENSOR_FLAG_AXES_UNKNOWN, true);
	phone_tumble(60);
	assert_east_is_found();
}

static void a_file_that_is_wrong_damaged_or_newer_does_no_lasting_harm(void **state)
{
	static const char *const texts[] = {
		"handset axes 1\nmount_matrix 0, 1, 0; 0, 0, 1; 1, 0, 0\n",
		"handset axes 1\nmount_matrix 1, 1, 1; 0",
		"handset axes 2\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		char text[128] = "";
		FILE *file;

		scratch_write(AXES_FILE, texts[i], strlen(texts[i]));
		start("", &swapped, SENSOR_FLAG_AXES_UNKNOWN, true);
		phone_tumble(70);
		assert_east_is_found();
		file = fopen(scratch_find("*.axes"), "re");
		assert_true(fread(text, 1, sizeof(text) - 1, file) > 0);
		fclose(file);
		assert_string_equal(
			text, i == 2 ? texts[i]
				     : "handset axes 1\nmount_matrix 0, 1, 0; 1, 0, 0; 0, 0, -1\n");
	}
}

UNIT_MAIN(PHONE_UNIT(wrong_axes_give_no_north_and_are_reported),
	  PHONE_UNIT(right_axes_are_confirmed), PHONE_UNIT(unknown_axes_are_learnt_and_kept),
	  PHONE_UNIT(and_so_without_a_gyroscope),
	  PHONE_UNIT(a_left_handed_chip_needs_the_hemisphere),
	  PHONE_UNIT(a_file_that_is_wrong_damaged_or_newer_does_no_lasting_harm))
