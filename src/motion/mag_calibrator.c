#include "motion/mag_calibrator.h"

#include <string.h>

#include "motion/ellipsoid.h"

/* By definition. */
#define POINTS_MIN 18 /* well above the ten unknowns, or anything would fit */
#define SECTORS 24

/* By definition: the errors in µT under which each accuracy begins. */
#define ERROR_HIGH 1.5f
#define ERROR_MEDIUM 4.f
#define ERROR_LOW 12.f

/* Physics, in µT. */
#define STRENGTH_MIN 18.f
#define STRENGTH_MAX 80.f
#define SAVED_ERROR 6.f

/* Tuned on simulations, in µT. */
#define SPACING 8.f /* between the points that are kept */
#define RESIDUAL_MAX 3.f
#define STRAY 5.f /* from the fitted surface */

/* Physics: a phone's magnetometer and iron. */
static const struct ellipsoid_prior prior = {
	.noise = 1,
	.centre = 100,
	.radius = 15,
	.scale = 0.05f,
	.size = 1e-4f,
	.shear = 0.05f,
};

/* Indoors, the strength strays this far from place to place without harm. */
static void rate(struct mag_calibrator *calibrator)
{
	float excess = MAX(calibrator->mismatch - square(RESIDUAL_MAX), 0);
	float error = sqrtf(square(calibrator->fit_error) + excess);

	calibrator->error = error;
	calibrator->accuracy = (error < ERROR_LOW) + (error < ERROR_MEDIUM) + (error < ERROR_HIGH);
}

void mag_calibrator_init(struct mag_calibrator *calibrator, const struct mag_calibration *saved)
{
	bool usable = saved && mag_calibration_plausible(saved);

	*calibrator = (struct mag_calibrator){
		.calibration = usable ? *saved : MAG_CALIBRATION_NONE,
		.fit_error = usable ? SAVED_ERROR : INFINITY,
	};
	rate(calibrator);
}

/* Before the first fit, any strength that the Earth's field can have will do. */
static float distance_from_fit(const struct mag_calibrator *calibrator, struct vec3 raw)
{
	float length = vec3_length(mag_calibration_apply(&calibrator->calibration, raw));

	if (calibrator->strength > 0)
		return fabsf(length - calibrator->strength);
	return fabsf(length - CLAMP(length, STRENGTH_MIN, STRENGTH_MAX));
}

static size_t count_strays(const struct mag_calibrator *calibrator, size_t newest)
{
	size_t strays = 0;

	for (size_t i = calibrator->count - newest; i < calibrator->count; i++)
		strays += distance_from_fit(calibrator, calibrator->points[i]) > STRAY;
	return strays;
}

/* Once the readings are back on the fit, the few that were not came from a passing magnet. */
static void drop_strays(struct mag_calibrator *calibrator)
{
	size_t kept = 0;

	if (calibrator->fit_error > ERROR_MEDIUM || count_strays(calibrator, POINTS_MIN))
		return;
	for (size_t i = 0; i < calibrator->count; i++) {
		if (distance_from_fit(calibrator, calibrator->points[i]) <= STRAY)
			calibrator->points[kept++] = calibrator->points[i];
	}
	calibrator->count = kept;
}

static void keep_newest(struct mag_calibrator *calibrator, size_t count)
{
	memmove(calibrator->points, calibrator->points + calibrator->count - count,
		count * sizeof(*calibrator->points));
	calibrator->count = count;
}

/* Each face of a cube has four. */
static int sector(struct vec3 v)
{
	float x = fabsf(v.x), y = fabsf(v.y), z = fabsf(v.z);
	int axis = x > y && x > z ? 0 : 1 + (z > y);

	return axis * 8 + (v.x < 0) * 4 + (v.y < 0) * 2 + (v.z < 0);
}

static void cover(struct mag_calibrator *calibrator, struct vec3 point)
{
	calibrator->sectors |= 1u << sector(vec3_sub(point, calibrator->calibration.hard_iron));
	calibrator->coverage = (float)__builtin_popcount(calibrator->sectors) / SECTORS;
}

static void adopt(struct mag_calibrator *calibrator, const struct ellipsoid *fitted,
		  const struct ellipsoid_quality *quality)
{
	if (vec3_distance(fitted->centre, calibrator->calibration.hard_iron) > ERROR_MEDIUM) {
		calibrator->sectors = 0;
		calibrator->mismatch = 0;
	}
	calibrator->calibration = (struct mag_calibration){ fitted->centre, fitted->shape };
	calibrator->strength = fitted->radius;
	calibrator->residual = quality->residual;
	calibrator->fit_error = quality->centre_error;
	for (size_t i = 0; i < calibrator->count; i++)
		cover(calibrator, calibrator->points[i]);
}

static bool fit_newest(const struct mag_calibrator *calibrator, size_t count,
		       struct ellipsoid *fitted, struct ellipsoid_quality *quality)
{
	const struct vec3 *points = calibrator->points + calibrator->count - count;

	return ellipsoid_guess_sphere(points, count, fitted) &&
	       ellipsoid_fit(points, count, &prior, fitted, quality) &&
	       quality->residual < RESIDUAL_MAX && quality->centre_error < ERROR_LOW &&
	       fitted->radius > STRENGTH_MIN && fitted->radius < STRENGTH_MAX &&
	       mag_calibration_plausible(
		       &(struct mag_calibration){ fitted->centre, fitted->shape });
}

/*
 * If all points fit no surface, the iron may have changed, and only the newer ones count. A fit
 * replaces one that is about as good, or one that its points contradict.
 */
static bool fit(struct mag_calibrator *calibrator)
{
	struct ellipsoid_quality quality;
	struct ellipsoid fitted;

	drop_strays(calibrator);
	for (size_t count = calibrator->count; count >= POINTS_MIN; count /= 2) {
		if (!fit_newest(calibrator, count, &fitted, &quality))
			continue;
		if (quality.centre_error > MAX(calibrator->fit_error, ERROR_HIGH) &&
		    (quality.centre_error > ERROR_MEDIUM ||
		     count_strays(calibrator, count) < count / 3))
			return false;
		keep_newest(calibrator, count);
		adopt(calibrator, &fitted, &quality);
		return true;
	}
	return false;
}

/* A point replaces its neighbours, so that the fit follows a drifting offset. */
static bool add_point(struct mag_calibrator *calibrator, struct vec3 raw)
{
	struct vec3 *points = calibrator->points;
	size_t kept = 0;

	if (calibrator->count && vec3_distance(raw, points[calibrator->count - 1]) < SPACING)
		return false;
	for (size_t i = 0; i < calibrator->count; i++) {
		if (!vec3_within(vec3_sub(raw, points[i]), SPACING * 0.75f))
			points[kept++] = points[i];
	}
	calibrator->count = kept;
	if (kept == MAG_CALIBRATOR_POINTS)
		keep_newest(calibrator, kept - 1);
	points[calibrator->count++] = raw;
	return true;
}

bool mag_calibrator_feed(struct mag_calibrator *calibrator, struct vec3 raw)
{
	size_t points_per_fit = calibrator->accuracy == MOTION_ACCURACY_HIGH ? 24 : 6;
	bool changed = false;
	float distance;

	if (!vec3_within(raw, FIELD_MAX))
		return false;
	if (add_point(calibrator, raw) && ++calibrator->unfitted >= points_per_fit &&
	    calibrator->count >= POINTS_MIN) {
		calibrator->unfitted = 0;
		changed = fit(calibrator);
	}

	distance = distance_from_fit(calibrator, raw);
	if (calibrator->strength > 0 && distance < STRAY)
		cover(calibrator, raw);
	calibrator->mismatch +=
		(square(MIN(distance, 3 * ERROR_LOW)) - calibrator->mismatch) * 0.05f;
	rate(calibrator);
	return changed;
}
