/* Which hypotheses are tried, when, and with what priors. */
#pragma once

#include "motion/hypotheses.h"

struct spawner {
	float seconds;	   /* since a change was last supposed */
	unsigned int turn; /* of the change to suppose next */
};

/*
 * Fills the bank from the magnetometer's latest reading. `error` is the expected error of the hard
 * iron in µT, or infinite if the calibration is only a guess.
 */
void spawner_start(struct spawner *spawner, struct hypotheses *hypotheses,
		   const struct attitude *attitude, const struct strapdown *strapdown,
		   const struct mag_calibration *calibration, float error);

/* After each interval with readings: while the leader sees a disturbance, supposes a change. */
void spawner_step(struct spawner *spawner, struct hypotheses *hypotheses,
		  const struct field_step *step);
