/*
 * The rhythm of a walk. The bounce of the body shows in the length of the acceleration once a step,
 * but in a pocket or a swinging hand other multiples of the stride can be as strong. What tells
 * them apart is that the whole vector repeats after two steps.
 */
#pragma once

#include "motion/vector.h"

/* Physics. */
#define CADENCE_TICK_S 0.02f
#define CADENCE_MIN_TICKS 13 /* a step of a sprint */
#define CADENCE_MAX_TICKS 45 /* and of a stroll */
#define CADENCE_HISTORY 256  /* two of the longest strides, and a power of two */

struct band_pass {
	float low, band;
};

struct cadence {
	/* The results. */
	float step_ticks;
	float regularity; /* 1 if each stride is like the last, near 0 if they are unrelated */
	float wave;	  /* the bounce at that rhythm, in m/s² */
	struct vec3
		loop; /* its length is 1 for a steady upright circle at that rhythm, 0 for a line */

	/* Private. */
	struct cadence_candidate {
		struct band_pass filter;
		float power;
	} candidates[CADENCE_MAX_TICKS - CADENCE_MIN_TICKS + 1];
	float mismatch[CADENCE_MAX_TICKS + 1]; /* between now and twice that many ticks ago */
	struct band_pass tuned[2], tuned_axes[3][2];
	struct vec3 history[CADENCE_HISTORY];
	float mean_length;
	unsigned int tick;
};

void cadence_init(struct cadence *cadence, struct vec3 acceleration);

/* Call it every CADENCE_TICK_S. */
void cadence_update(struct cadence *cadence, struct vec3 acceleration);

/* The smoothed acceleration that many ticks ago. */
static inline struct vec3 cadence_past(const struct cadence *cadence, unsigned int ticks)
{
	return cadence->history[(cadence->tick - ticks) % CADENCE_HISTORY];
}
