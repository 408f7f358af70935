/* Keeps the magnetometer in range and its offset known. All of it works on values->current. */
#pragma once

#include "motion/mag_calibrator.h"
#include "sensors/drivers/akm8976/convert.h"

struct akm_compass {
	struct mag_calibrator calibrator;
	struct akm_field_calibration learnt; /* what the calibrator's readings belong to */
	bool started;
	unsigned int clipped_frames;
};

/* Writes the DACs. Readings gathered so far are kept if the calibration is still theirs. */
int akm_compass_start(struct akm_compass *compass, int fd, struct akm_values *values);

/* 1 if the frame's field is usable, 0 if it is clipped, or an error of the chip. */
int akm_compass_feed(struct akm_compass *compass, int fd, struct akm_values *values,
		     const struct akm_frame *frame);
