/* Steps of walking and running, wherever the phone is carried. */
#pragma once

#include "motion/gestures/cadence.h"
#include "motion/gestures/sample.h"

#define STEPS_PERIOD_NS (20 * NS_PER_MS)
#define STEPS_MAX_PENDING 48

struct steps {
	/* The results. */
	uint64_t count;
	int64_t times_ns[STEPS_MAX_PENDING]; /* of the steps that steps_update last returned */

	/* Private. */
	struct sample_clock clock;
	struct vec3 sum;
	float tick_filled_s;
	struct cadence cadence;
	bool rising;
	struct step_beat {
		int64_t time_ns;
		float strength;
		bool promising;
	} peak, pending[STEPS_MAX_PENDING];
	unsigned int pending_count;
	float confidence;
	bool walking;
	float usual_strength, fluctuation;
};

/*
 * Returns how many steps this sample added. A walk is believed only after some strides, and its
 * first steps then come all at once.
 */
unsigned int steps_update(struct steps *steps, int64_t time_ns, struct vec3 acceleration);
