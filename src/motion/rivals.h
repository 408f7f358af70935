/* Which field models enter the contest, and at what odds. */
#pragma once

#include "motion/contest.h"

struct rivals {
	struct vec3 first_iron;	  /* the hard iron that was supposed at the start */
	struct vec3 last_reading; /* of the previous interval */
	float since_challenge;	  /* s */
	float turned; /* seconds for which the field has been right in all but its heading */
};

/*
 * Fills the contest from the magnetometer's latest reading. `error` is the expected error of the
 * hard iron in µT, or infinite if the calibration is only a guess.
 */
void rivals_start(struct rivals *rivals, struct contest *contest, const struct attitude *attitude,
		  const struct strapdown *strapdown, const struct mag_calibration *calibration,
		  float error);

/* After each interval with readings: questions the leader while it sees a disturbance. */
void rivals_challenge(struct rivals *rivals, struct contest *contest,
		      const struct strapdown *strapdown);
