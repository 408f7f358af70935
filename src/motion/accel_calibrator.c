#include "motion/accel_calibrator.h"

#include <string.h>

#include "motion/ellipsoid.h"

/* Tuned on simulations. */
#define POSE_NS 1000000000
#define ODD_POSE_NS INT64_C(4000000000) /* longer than a lift speeds up */
#define ODD_POSE 0.3f			/* m/s² off gravity, by the calibration so far */
#define POSE_READINGS_MIN 5
#define STILL_RANGE 0.6f      /* m/s² from the first reading */
#define STILL_DEVIATION 0.18f /* m/s², which a steady hand achieves */
#define SAME_POSE 2.5f	      /* m/s², or about 15 degrees */
#define RESIDUAL_MAX 0.06f

/* Physics: a phone's accelerometer. */
static const struct ellipsoid_prior prior = {
	.noise = 0.02f,
	.centre = 1,
	.radius = 1e-4f,
	.scale = 0.03f,
	.size = 1,
	.shear = 1e-5f,
};

void accel_calibrator_init(struct accel_calibrator *calibrator,
			   const struct accel_calibration *saved)
{
	*calibrator = (struct accel_calibrator){ .calibration = ACCEL_CALIBRATION_NONE };
	if (saved && accel_calibration_plausible(saved)) {
		calibrator->calibration = *saved;
		calibrator->accuracy = MOTION_ACCURACY_MEDIUM;
	}
}

static unsigned int face_bit(struct vec3 pose)
{
	float up[3];

	vec3_store(vec3_normalize(pose), up);
	for (int axis = 0; axis < 3; axis++) {
		if (fabsf(up[axis]) > 0.8f)
			return 1u << (2 * axis + (up[axis] < 0));
	}
	return 0;
}

/* A pose replaces an earlier one like it, or else the oldest. */
static void add_pose(struct accel_calibrator *calibrator, struct vec3 pose)
{
	struct vec3 *poses = calibrator->poses;
	size_t kept = 0;

	for (size_t i = 0; i < calibrator->pose_count; i++) {
		if (vec3_distance(poses[i], pose) > SAME_POSE)
			poses[kept++] = poses[i];
	}
	if (kept == ACCEL_CALIBRATOR_POSES)
		memmove(poses, poses + 1, --kept * sizeof(*poses));
	poses[kept] = pose;
	calibrator->pose_count = kept + 1;
	calibrator->faces |= face_bit(pose);
}

static void fit(struct accel_calibrator *calibrator)
{
	struct ellipsoid fitted = { .shape = MAT3_IDENTITY, .radius = STANDARD_GRAVITY };
	struct accel_calibration calibration;
	struct ellipsoid_quality quality;

	if (!ellipsoid_fit(calibrator->poses, calibrator->pose_count, &prior, &fitted, &quality))
		return;
	calibration.offset = fitted.centre;
	calibration.scale = vec3(fitted.shape.x.x, fitted.shape.y.y, fitted.shape.z.z);

	if (quality.residual > RESIDUAL_MAX || quality.centre_error > 0.1f ||
	    !accel_calibration_plausible(&calibration)) {
		calibrator->accuracy = MAX(calibrator->accuracy, MOTION_ACCURACY_LOW);
		return;
	}
	calibrator->calibration = calibration;
	calibrator->residual = quality.residual;
	calibrator->accuracy =
		quality.centre_error < 0.04f ? MOTION_ACCURACY_HIGH : MOTION_ACCURACY_MEDIUM;
}

static bool take_pose(struct accel_calibrator *calibrator)
{
	float count = (float)calibrator->count;
	struct vec3 mean = vec3_scale(calibrator->sum, 1 / count);
	float variance = calibrator->squares / count - vec3_length_squared(mean);
	struct vec3 pose = vec3_add(calibrator->first, mean);

	if (variance > square(STILL_DEVIATION) || fabsf(vec3_length(pose) - STANDARD_GRAVITY) > 3)
		return false;
	add_pose(calibrator, pose);
	fit(calibrator);
	return true;
}

static uint64_t needed_ns(const struct accel_calibrator *calibrator)
{
	struct vec3 mean =
		vec3_add_scaled(calibrator->first, calibrator->sum, 1 / (float)calibrator->count);
	float length = vec3_length(accel_calibration_apply(&calibrator->calibration, mean));

	if (calibrator->accuracy >= MOTION_ACCURACY_MEDIUM &&
	    fabsf(length - STANDARD_GRAVITY) > ODD_POSE)
		return ODD_POSE_NS;
	return POSE_NS;
}

bool accel_calibrator_feed(struct accel_calibrator *calibrator, int64_t time_ns, struct vec3 raw)
{
	struct vec3 change = vec3_sub(raw, calibrator->first);

	if (!vec3_within(raw, ACCELERATION_MAX))
		return false;
	if (!calibrator->count || !vec3_within(change, STILL_RANGE) ||
	    time_ns < calibrator->start_ns) {
		calibrator->start_ns = time_ns;
		calibrator->first = raw;
		calibrator->sum = vec3(0, 0, 0);
		calibrator->squares = 0;
		calibrator->count = 1;
		calibrator->taken = false;
		return false;
	}
	if (calibrator->taken)
		return false;

	calibrator->sum = vec3_add(calibrator->sum, change);
	calibrator->squares += vec3_length_squared(change);
	calibrator->count++;
	if ((uint64_t)time_ns - (uint64_t)calibrator->start_ns < needed_ns(calibrator) ||
	    calibrator->count < POSE_READINGS_MIN)
		return false;

	calibrator->taken = take_pose(calibrator);
	if (!calibrator->taken)
		calibrator->count = 0;
	return calibrator->taken;
}
