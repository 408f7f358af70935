#include "motion/mag_calibrator.h"

#include <string.h>

#include "motion/ellipsoid.h"

#define SPACING 8.f /* µT between the points that are kept */
#define POINTS_PER_FIT 6

static const struct ellipsoid_prior prior = {
	.noise = 1,
	.centre = 100,
	.radius = 15,
	.scale = 0.03f,
	.shear = 0.03f,
};

void mag_calibrator_init(struct mag_calibrator *calibrator, const struct mag_calibration *saved)
{
	*calibrator = (struct mag_calibrator){ .calibration = MAG_CALIBRATION_NONE, .error = 1000 };
	if (saved && mag_calibration_plausible(saved)) {
		calibrator->calibration = *saved;
		calibrator->accuracy = MOTION_ACCURACY_LOW;
	}
}

/* Each face of a cube has four of these 24 sectors. */
static int sector(struct vec3 v)
{
	float x = fabsf(v.x), y = fabsf(v.y), z = fabsf(v.z);
	int axis = x > y && x > z ? 0 : 1 + (z > y);

	return axis * 8 + (v.x < 0) * 4 + (v.y < 0) * 2 + (v.z < 0);
}

static bool fit(struct mag_calibrator *calibrator)
{
	struct ellipsoid_quality quality;
	struct ellipsoid fitted;
	unsigned int seen = 0;

	if (!ellipsoid_guess_sphere(calibrator->points, calibrator->count, &fitted) ||
	    !ellipsoid_fit(calibrator->points, calibrator->count, &prior, &fitted, &quality) ||
	    fitted.radius < 15 || fitted.radius > 90 || quality.centre_error > 10)
		return false;

	for (size_t i = 0; i < calibrator->count; i++)
		seen |= 1u << sector(vec3_sub(calibrator->points[i], fitted.centre));
	calibrator->calibration = (struct mag_calibration){ fitted.centre, fitted.shape };
	calibrator->coverage = (float)__builtin_popcount(seen) / 24;
	calibrator->strength = fitted.radius;
	calibrator->residual = quality.residual;
	calibrator->error = quality.centre_error;
	calibrator->accuracy = quality.centre_error < 1	  ? MOTION_ACCURACY_HIGH
			       : quality.centre_error < 3 ? MOTION_ACCURACY_MEDIUM
							  : MOTION_ACCURACY_LOW;
	return true;
}

bool mag_calibrator_feed(struct mag_calibrator *calibrator, struct vec3 raw)
{
	struct vec3 *points = calibrator->points;

	if (!vec3_within(raw, FIELD_MAX))
		return false;
	for (size_t i = calibrator->count; i-- > 0;) {
		if (vec3_within(vec3_sub(raw, points[i]), SPACING))
			return false;
	}
	if (calibrator->count == MAG_CALIBRATOR_POINTS)
		memmove(points, points + 1, --calibrator->count * sizeof(*points));
	points[calibrator->count++] = raw;
	return ++calibrator->unfitted % POINTS_PER_FIT == 0 && fit(calibrator);
}
