#include <errno.h>

#include "sensors/model/types.h"
#include "sensors/virtual/calibration_former.h"
#include "tests/rigs/scratch.h"

#define FORMER_ID "iio:2-000c:magnetic_field_uncalibrated"
#define QUARTER_TURN                               \
	{                                          \
		{                                  \
			{ 0, 1, 0 }, { -1, 0, 0 }, \
			{                          \
				0, 0, 1            \
			}                          \
		}                                  \
	}

static void assert_values(const struct calibration_record *record, const float *values,
			  size_t count)
{
	for (size_t i = 0; i < count; i++)
		assert_near(record->calibration.values[i], values[i], 1e-5);
}

static void a_magnetometer_keeps_its_calibration_under_a_new_id_and_new_axes(void **state)
{
	struct handset_sensor sensor = { .id = "iio:ak8975:magnetic_field_uncalibrated:2",
					 .name = "ak8975 at 2-000c" };
	struct calibration_record stored = {
		INPUT_MAGNETOMETER,
		FORMER_ID,
		mount_matrix_identity,
		{ .values = { 10, 20, 30, 1.05f, 0.01f, 0.02f, 0.01f, 0.95f, 0, 0.02f, 0, 1 } },
	};
	struct calibration_record now = { INPUT_MAGNETOMETER, "iio:ak8975", QUARTER_TURN };
	char id[sizeof(sensor.id)];

	assert_string_equal(sensor_former_id(&sensor, id), FORMER_ID);
	assert_int_equal(calibration_file_save(scratch_directory(), &stored), 0);
	assert_int_equal(
		calibration_former_load(scratch_directory(), id, &mount_matrix_identity, &now), 0);
	assert_values(
		&now,
		(float[]){ 20, -10, 30, 0.95f, -0.01f, 0, -0.01f, 1.05f, -0.02f, 0, -0.02f, 1 },
		12);
	assert_int_equal(calibration_former_load(scratch_directory(), id, &now.mount, &now),
			 -ENOENT);
}

static void an_accelerometers_gains_follow_their_axes(void **state)
{
	struct calibration_record stored = {
		INPUT_ACCELEROMETER,
		"a",
		mount_matrix_identity,
		{ .values = { 0.1f, 0.2f, 0.3f, 1.01f, 1.02f, 0.99f } },
	};
	struct calibration_record now = { INPUT_ACCELEROMETER, "a", QUARTER_TURN };

	assert_int_equal(calibration_file_save(scratch_directory(), &stored), 0);
	assert_int_equal(
		calibration_former_load(scratch_directory(), "a", &mount_matrix_identity, &now), 0);
	assert_values(&now, (float[]){ 0.2f, -0.1f, 0.3f, 1.02f, 1.01f, 0.99f }, 6);
}

UNIT_MAIN(SCRATCH_UNIT(a_magnetometer_keeps_its_calibration_under_a_new_id_and_new_axes),
	  SCRATCH_UNIT(an_accelerometers_gains_follow_their_axes))
