/*
 * Keeps the level frame level, and learns the gyroscope's errors, from the accelerometer alone.
 * Acceleration is integrated to a velocity, in which movement cancels and a tilt builds up.
 */
#pragma once

#include "motion/kalman.h"
#include "motion/strapdown.h"

/* The states with which this filter and every field model begin. */
enum {
	GYRO_BIAS = 0,
	GYRO_SCALE = 3,
	GYRO_STATES = 6
};

struct attitude {
	struct kalman kalman;
	float agitation;	/* the recent mean square of the linear acceleration, in m²/s⁴ */
	struct vec3 push;	/* a lasting acceleration that the model does not explain */
	struct vec3 gravity;	/* the smoothed acceleration, which should point up */
	struct vec3 lean;	/* its horizontal part, smoothed further */
	struct vec3 first_lean; /* the direction of that when it began */
	float doubt;		/* seconds for which it has lasted */
	float toppled;		/* seconds for which gravity has pointed elsewhere */
	float unease;		/* seconds for which there has mostly been some push */
	float bias_doubt; /* seconds for which the readings at rest have contradicted the bias */
};

/* What an interval showed, for the field models. */
struct attitude_report {
	float activity;	     /* from 0 at rest to 1 in ordinary movement */
	float tilt_variance; /* rad² */
	float turn_noise;    /* the variance that each angle gained, in rad² */
	float bias_noise;    /* the variance that the bias gained */
	bool at_rest;
	struct kalman_observation shared[2]; /* of the gyroscope's states */
	int shared_count;
};

void attitude_init(struct attitude *attitude);
void attitude_restore_bias(struct attitude *attitude, struct vec3 bias);

/* For a level frame that is set up anew. Only the bias is kept: the rest may have been misled. */
void attitude_restart(struct attitude *attitude);

/*
 * Takes the finished interval and corrects the level frame. `still` is for how many seconds the
 * gyroscope and accelerometer have been steady. False if it has lost track of the vertical.
 */
bool attitude_step(struct attitude *attitude, struct strapdown *strapdown, float still,
		   struct attitude_report *report);

/* At rest, the gyroscope reads its bias. For any filter that begins with its states. */
void attitude_observe_rest(struct kalman *kalman, const struct interval *interval);

/* Adds to a sum the turn about a level axis that errors of the gyroscope's states caused. */
static inline void attitude_add_drift(struct kalman_sum *sum, const struct interval *interval,
				      int axis)
{
	kalman_terms(sum, GYRO_BIAS, vec3_scale(mat3_row(&interval->frame, axis), -1));
	kalman_terms(sum, GYRO_SCALE, mat3_row(&interval->turns, axis));
}
