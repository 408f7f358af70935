#include "motion/calibration.h"

bool accel_calibration_plausible(const struct accel_calibration *calibration)
{
	return vec3_within(calibration->offset, 3) &&
	       vec3_within(vec3_sub(calibration->scale, vec3(1, 1, 1)), 0.25f);
}

bool gyro_calibration_plausible(const struct gyro_calibration *calibration)
{
	return vec3_within(calibration->bias, RADIANS(30));
}

bool mag_calibration_plausible(const struct mag_calibration *calibration)
{
	const struct mat3 *soft_iron = &calibration->soft_iron;

	return vec3_within(calibration->hard_iron, FIELD_MAX) &&
	       vec3_within(vec3_sub(soft_iron->x, vec3(1, 0, 0)), 0.45f) &&
	       vec3_within(vec3_sub(soft_iron->y, vec3(0, 1, 0)), 0.45f) &&
	       vec3_within(vec3_sub(soft_iron->z, vec3(0, 0, 1)), 0.45f);
}
