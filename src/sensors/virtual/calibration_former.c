#include "sensors/virtual/calibration_former.h"

#include <errno.h>
#include <string.h>

#include "base/text.h"

/* Every calibration begins with an offset. Gains for each axis or a matrix may follow. */
static void turn_calibration(const struct mount_matrix *turn, const struct mount_matrix *back,
			     struct calibration_record *record)
{
	const union calibration old = record->calibration;
	float *values = record->calibration.values;
	struct mount_matrix soft_iron;

	for (size_t i = 0; i < 3; i++) {
		const float *row = turn->rows[i];

		values[i] =
			row[0] * old.values[0] + row[1] * old.values[1] + row[2] * old.values[2];
		if (record->kind == INPUT_ACCELEROMETER)
			values[3 + i] = row[0] * row[0] * old.values[3] +
					row[1] * row[1] * old.values[4] +
					row[2] * row[2] * old.values[5];
	}
	if (record->kind != INPUT_MAGNETOMETER)
		return;
	memcpy(soft_iron.rows, old.values + 3, sizeof(soft_iron.rows));
	soft_iron = mount_matrix_multiply(&soft_iron, back);
	soft_iron = mount_matrix_multiply(turn, &soft_iron);
	memcpy(values + 3, soft_iron.rows, sizeof(soft_iron.rows));
}

static int load_turned(const char *directory, const char *id, const struct mount_matrix *configured,
		       struct calibration_record *record)
{
	struct calibration_record former = { .kind = record->kind, .mount = *configured };
	struct mount_matrix turn, back;

	text_copy(former.sensor_id, sizeof(former.sensor_id), id);
	if (!mount_matrix_invert(configured, &back))
		return -ENOENT;
	turn = mount_matrix_multiply(&record->mount, &back);
	if (!mount_matrix_invert(&turn, &back))
		return -ENOENT;

	int result = calibration_file_load(directory, &former);

	if (result)
		return result;
	record->calibration = former.calibration;
	turn_calibration(&turn, &back, record);
	return 0;
}

int calibration_former_load(const char *directory, const char *former_id,
			    const struct mount_matrix *configured,
			    struct calibration_record *record)
{
	int result = calibration_file_load(directory, record);

	if (result == -ENOENT && !mount_matrix_equal(configured, &record->mount))
		result = load_turned(directory, record->sensor_id, configured, record);
	if (result == -ENOENT && strcmp(former_id, record->sensor_id) != 0 &&
	    !load_turned(directory, former_id, configured, record))
		result = 0;
	return result;
}
