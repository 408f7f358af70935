/* North and the magnetometer's calibration, as the hypotheses have them together. */
#pragma once

#include "motion/hypothesis_spawn.h"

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

	struct hypotheses hypotheses;
	struct spawner spawner;

	/* How well the results have foretold the readings. */
	float misfit;	    /* the recent mean square of the angle by which those missed north */
	struct steady iron; /* it counts the radians turned for which the hard iron has held */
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
	return heading->hypotheses.count > 0;
}

/* The gyroscope's bias as the leader has it. Only while running. */
static inline struct vec3 heading_bias(const struct heading *heading)
{
	return field_model_bias(hypotheses_leader(&heading->hypotheses));
}

/* `at_rest` says that the magnetometer has seen no turn either. */
void heading_step(struct heading *heading, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest);
