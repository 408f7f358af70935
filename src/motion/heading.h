/* North and the magnetometer's calibration, as the competing field models have them together. */
#pragma once

#include "motion/rivals.h"

struct heading {
	/* The results. */
	struct quat north; /* from the level frame to East-North-Up, after the latest interval */
	float drift;	   /* rad/s at which that turns on */
	float error;	   /* rad, at 95% */
	struct mag_calibration calibration;
	float iron_error; /* µT; infinite until the calibration was learnt or restored */
	enum motion_accuracy accuracy;

	/* The latest calibration that was good, from which each start begins. */
	struct mag_calibration trusted;
	float trusted_error;

	struct contest contest;
	struct rivals rivals;
};

void heading_init(struct heading *heading);

/* Stops, and takes this for the calibration, with its expected error in µT. */
void heading_assume(struct heading *heading, const struct mag_calibration *calibration,
		    float error);

/* Forgets north, and keeps the calibration. */
void heading_stop(struct heading *heading);

/* Begins with the magnetometer's latest reading. */
void heading_start(struct heading *heading, const struct attitude *attitude,
		   const struct strapdown *strapdown);

static inline bool heading_running(const struct heading *heading)
{
	return heading->contest.count > 0;
}

/* `at_rest` says that the magnetometer has seen no turn either. */
void heading_step(struct heading *heading, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest);
