#include "tests/rigs/unit.h"

#include <errno.h>
#include <math.h>

#include "sensors/model/mount_matrix.h"

static void assert_turned(const char *text, int32_t type, const float in[4], const float out[4])
{
	struct handset_event event = { .type = type, .values = { in[0], in[1], in[2], in[3] } };
	struct mount_matrix matrix;

	assert_int_equal(mount_matrix_parse(text, &matrix), 0);
	mount_matrix_apply(&matrix, &event);
	for (size_t i = 0; i < 4; i++)
		assert_near(event.values[i], out[i], 1e-6);
}

static void rows_multiply_the_column_vector(void **state)
{
	assert_turned("0, 1, 0; -1, 0, 0; 0, 0, 1", HANDSET_SENSOR_ACCELEROMETER,
		      (float[4]){ 1, 2, 3 }, (float[4]){ 2, -1, 3 });
	assert_turned("0,1,0;-1,0,0;0,0,1", HANDSET_SENSOR_LIGHT, (float[4]){ 1, 2, 3 },
		      (float[4]){ 1, 2, 3 });
}

static void a_reflection_keeps_rates_right_handed(void **state)
{
	assert_turned("1, 0, 0; 0, 1, 0; 0, 0, -1", HANDSET_SENSOR_GYROSCOPE, (float[4]){ 1, 2, 3 },
		      (float[4]){ -1, -2, 3 });
}

/* The device's x is the chip's y: with the chip facing north, the device is turned 90° to the left.
 */
static void a_quaternion_follows_the_mounting(void **state)
{
	assert_turned("0, 1, 0; -1, 0, 0; 0, 0, 1", HANDSET_SENSOR_ROTATION_VECTOR,
		      (float[4]){ 0, 0, 0, -1 }, (float[4]){ 0, 0, M_SQRT1_2, M_SQRT1_2 });
	assert_turned("0, 1, 0; -1, 0, 0; 0, 0, 1", HANDSET_SENSOR_ROTATION_VECTOR,
		      (float[4]){ -1, 0, 0, 0 }, (float[4]){ M_SQRT1_2, -M_SQRT1_2, 0, 0 });
}

static void malformed_matrices_are_refused(void **state)
{
	struct mount_matrix matrix;

	assert_int_equal(mount_matrix_parse("1, 0, 0; 0, 1, 0", &matrix), -EINVAL);
	assert_int_equal(mount_matrix_parse("1, 0, 0, 0; 0, 1, 0; 0, 0, 1", &matrix), -EINVAL);
	assert_int_equal(mount_matrix_parse("1, 0, 0; 0, 1, 0; 0, 0, 1; 1", &matrix), -EINVAL);
	assert_int_equal(mount_matrix_parse("1, 0, 0; 0, 0, 0; 0, 0, 1", &matrix), -EDOM);
}

UNIT_MAIN(UNIT(rows_multiply_the_column_vector), UNIT(a_reflection_keeps_rates_right_handed),
	  UNIT(a_quaternion_follows_the_mounting), UNIT(malformed_matrices_are_refused))
