/* Coarse questions about movement, behind Android's tilt, stationary and motion detectors. */
#pragma once

#include "motion/gestures/sample.h"

#define ACTIVITY_PERIOD_NS (40 * NS_PER_MS)
#define TILT_SLICES 8

struct tilt {
	struct sample_clock clock;
	struct vec3 slices[TILT_SLICES], reference; /* integrals of the acceleration */
	unsigned int slice;
	float slice_s;
	bool has_reference;
};

/*
 * True when the mean direction over 2 s has come to lie 35° from that of the first second, or from
 * where it was when this was last true.
 */
bool tilt_update(struct tilt *tilt, int64_t time_ns, struct vec3 acceleration);

enum activity_state {
	ACTIVITY_UNSURE,
	ACTIVITY_STATIONARY, /* not moved for 5 s */
	ACTIVITY_MOVING,     /* not still for 5 s */
	ACTIVITY_TRAVELLING, /* jolted for so long that the phone must be in a vehicle or carried */
};

struct activity {
	struct sample_clock clock;
	struct vec3 smooth, anchor, mean;
	float still_s, moving_s, jolt, travel_s;
};

enum activity_state activity_update(struct activity *activity, int64_t time_ns,
				    struct vec3 acceleration);
