/* An accelerometer's offset and scale, from the poses in which the device is held still. */
#pragma once

#include "motion/calibration.h"

#define ACCEL_CALIBRATOR_POSES 16

struct accel_calibrator {
	/* The results, for anyone to read. */
	struct accel_calibration calibration;
	enum motion_accuracy accuracy; /* the calibration changes only from medium upwards */
	unsigned int faces; /* a bit for each of +x, -x, +y, -y, +z, -z that has pointed up */
	float residual;	    /* RMS error in the length of the calibrated poses, in m/s² */
	struct vec3 poses[ACCEL_CALIBRATOR_POSES]; /* raw means, the oldest first */
	size_t pose_count;

	/* Private: the readings since the device last moved, relative to the first of them. */
	int64_t start_ns;
	struct vec3 first, sum;
	float squares;
	unsigned int count;
	bool taken;
};

/* `saved` may be NULL. */
void accel_calibrator_init(struct accel_calibrator *calibrator,
			   const struct accel_calibration *saved);

/* Takes a raw reading in m/s². True if it completed a pose, which takes a still second. */
bool accel_calibrator_feed(struct accel_calibrator *calibrator, int64_t time_ns, struct vec3 raw);
