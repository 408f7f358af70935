/* Hard and soft iron from a magnetometer alone, as the device is turned about. */
#pragma once

#include "motion/calibration.h"

#define MAG_CALIBRATOR_POINTS 128

struct mag_calibrator {
	/* The results, for anyone to read. */
	struct mag_calibration calibration;
	enum motion_accuracy accuracy;
	float coverage; /* the share of all directions that was seen, from 0 to 1 */
	float strength; /* of the field, in µT; 0 until the first fit */
	float residual; /* RMS distance of the readings from the fit, in µT */
	float error;	/* expected error of the hard iron, in µT */

	/* Private. */
	struct vec3 points[MAG_CALIBRATOR_POINTS]; /* the oldest first */
	size_t count;
	size_t unfitted;      /* how many of them came since the last fit */
	unsigned int sectors; /* a bit for each direction that was seen */
	float fit_error;      /* µT; infinite without a calibration */
	float mismatch;	      /* the recent mean square distance of the readings from the fit */
};

/* `saved` may be NULL. It counts as of low accuracy until readings confirm or replace it. */
void mag_calibrator_init(struct mag_calibrator *calibrator, const struct mag_calibration *saved);

/*
 * Takes a raw reading in µT, at any rate. True if the calibration changed. The accuracy and the
 * error also change without that, while readings do not fit it.
 */
bool mag_calibrator_feed(struct mag_calibrator *calibrator, struct vec3 raw);
