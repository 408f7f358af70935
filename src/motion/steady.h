/* For how long a sensor's readings, less their noise, have stayed where they are. */
#pragma once

#include "motion/vector.h"

/* All zero to begin with. */
struct steady {
	struct vec3 smooth;
	struct vec3 anchor;
	float seconds;
};

static inline void steady_feed(struct steady *steady, struct vec3 reading, float seconds,
			       float time_constant, float tolerance)
{
	if (vec3_equal(steady->smooth, vec3(0, 0, 0)))
		steady->smooth = reading;
	steady->smooth = vec3_mix(steady->smooth, reading, smoothing(seconds, time_constant));
	steady->seconds += seconds;
	if (!vec3_within(vec3_sub(steady->smooth, steady->anchor), tolerance)) {
		steady->anchor = steady->smooth;
		steady->seconds = 0;
	}
}
