/* What is learnt about each sensor. These are plain values, to be saved and restored. */
#pragma once

#include "motion/vector.h"

/* The numbers are those of Android's sensor status. */
enum motion_accuracy {
	MOTION_ACCURACY_UNRELIABLE,
	MOTION_ACCURACY_LOW,
	MOTION_ACCURACY_MEDIUM,
	MOTION_ACCURACY_HIGH,
};

/* Readings beyond these lengths come from no working sensor, and are passed over. */
#define ACCELERATION_MAX 600.f	/* m/s² */
#define ROTATION_RATE_MAX 125.f /* rad/s */
#define FIELD_MAX 10000.f	/* µT */

struct accel_calibration {
	struct vec3 offset; /* m/s² */
	struct vec3 scale;
};

struct gyro_calibration {
	struct vec3 bias; /* rad/s */
};

struct mag_calibration {
	struct vec3 hard_iron; /* µT */
	struct mat3 soft_iron; /* applied after the hard iron is taken off */
};

#define ACCEL_CALIBRATION_NONE ((struct accel_calibration){ .scale = { 1, 1, 1 } })
#define MAG_CALIBRATION_NONE ((struct mag_calibration){ .soft_iron = MAT3_IDENTITY })

static inline struct vec3 accel_calibration_apply(const struct accel_calibration *calibration,
						  struct vec3 raw)
{
	return vec3_multiply(vec3_sub(raw, calibration->offset), calibration->scale);
}

static inline struct vec3 mag_calibration_apply(const struct mag_calibration *calibration,
						struct vec3 raw)
{
	return mat3_apply(&calibration->soft_iron, vec3_sub(raw, calibration->hard_iron));
}

/* Whether a real sensor could need this. Check what comes from a file. */
bool accel_calibration_plausible(const struct accel_calibration *calibration);
bool gyro_calibration_plausible(const struct gyro_calibration *calibration);
bool mag_calibration_plausible(const struct mag_calibration *calibration);
