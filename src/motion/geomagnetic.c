#include "motion/geomagnetic.h"

/* Tuned, in seconds: longer hides more of each footstep, and lags more behind a turn. */
#define UP_MEMORY 0.15f
#define FIELD_MEMORY 0.1f

/* Physics: the µT by which a room bends the field. */
#define SURROUNDINGS 2.f

void geomagnetic_feed_accelerometer(struct geomagnetic *geomagnetic, struct vec3 raw, float seconds)
{
	float share = geomagnetic->has_up ? smoothing(seconds, UP_MEMORY) : 1;

	geomagnetic->up = vec3_mix(geomagnetic->up, raw, share);
	geomagnetic->shake +=
		(vec3_length_squared(vec3_sub(raw, geomagnetic->up)) - geomagnetic->shake) * share;
	geomagnetic->has_up = true;
}

void geomagnetic_feed_magnetometer(struct geomagnetic *geomagnetic, struct vec3 raw, float seconds)
{
	float share = geomagnetic->has_field ? smoothing(seconds, FIELD_MEMORY) : 1;

	geomagnetic->field = vec3_mix(geomagnetic->field, raw, share);
	geomagnetic->has_field = true;
}

struct quat geomagnetic_orientation(const struct geomagnetic *geomagnetic,
				    const struct mag_calibration *calibration)
{
	if (!geomagnetic->has_field)
		return quat_from_up(geomagnetic->up);
	return quat_from_up_and_field(geomagnetic->up,
				      mag_calibration_apply(calibration, geomagnetic->field));
}

/* An error of tilt lets the vertical part of the field into the horizontal. */
float geomagnetic_heading_error(const struct geomagnetic *geomagnetic,
				const struct mag_calibration *calibration, float field_error)
{
	struct vec3 field = mag_calibration_apply(calibration, geomagnetic->field);
	float horizontal = vec3_length(vec3_cross(field, vec3_normalize(geomagnetic->up)));
	float tilt_variance = geomagnetic->shake / (3 * square(STANDARD_GRAVITY));
	float error = 2 * sqrtf(square(field_error) / 3 + square(SURROUNDINGS) +
				tilt_variance * vec3_length_squared(field));

	if (!geomagnetic->has_up || !geomagnetic->has_field || error >= horizontal)
		return PI;
	return asinf(error / horizontal);
}
