/*
 * Keeps the level frame level, and learns the gyroscope's errors, from the accelerometer alone.
 * Acceleration is integrated to a velocity, in which movement cancels and a tilt builds up.
 */
#pragma once

#include "motion/kalman.h"
#include "motion/rest.h"

/* This filter and every field model begin with the three states of the gyroscope's bias. */
#define GYRO_BIAS 0

struct attitude {
	struct kalman kalman;
	float agitation;     /* the recent mean square of the linear acceleration, in m²/s⁴ */
	float misfit;	     /* that of the velocity which the model did not foresee, in m²/s² */
	struct vec3 push;    /* a lasting acceleration that the model does not explain */
	struct vec3 gravity; /* the smoothed acceleration, which should point up */
	struct vec3 lean;    /* its horizontal part, smoothed further */
	struct vec3 first_lean; /* the direction of that when it began */
	float doubt;		/* seconds for which it has lasted */
	float toppled;		/* seconds for which gravity has pointed elsewhere */
	float unease;		/* seconds for which there has mostly been some push */
	struct vec3 corrected;	/* the recent corrections of the tilt, summed, in rad */
	float seconds;		/* since the level frame was set up */
};

/* What an interval showed, for the field models. */
struct attitude_report {
	float activity;	     /* from 0 at rest to 1 in ordinary movement */
	float slip;	     /* the variance of a turn that the gyroscope missed, in rad² */
	float bias_noise;    /* the variance that the bias gained */
	float tilt_variance; /* rad² */
	float bias_variance; /* without the magnetometer, over all axes */
	bool at_rest;
	struct kalman_observation shared[2]; /* of the bias */
	int shared_count;
};

void attitude_init(struct attitude *attitude);
void attitude_restore_bias(struct attitude *attitude, struct vec3 bias);

/* For a level frame that is set up anew. Only the bias is kept: the rest may have been misled. */
void attitude_restart(struct attitude *attitude);

/* Takes the finished interval and corrects the level frame. False if it has lost the vertical. */
bool attitude_step(struct attitude *attitude, struct strapdown *strapdown, struct rest *rest,
		   struct attitude_report *report);

/* Of the gyroscope, as in struct strapdown. */
struct vec3 attitude_bias(const struct attitude *attitude);
struct vec3 attitude_scale(const struct attitude *attitude);

/* At rest, the gyroscope reads its bias. Returns the log-likelihood. Also for a field model. */
float attitude_observe_rest(struct kalman *kalman, const struct interval *interval);
