/* Measurements of the last stride, which is two steps at the present rhythm. */
#pragma once

#include "motion/gestures/cadence.h"

/* "Up" is the direction of the mean acceleration. Distances and accelerations are RMS. */
struct stride {
	float step_s;
	float regularity, loop; /* as the cadence has them */
	float turn;		/* of up since the stride before, in radians */
	float weight;		/* the length of the mean acceleration, in g */
	float rise_m, sway_m;	/* along up, and across it */
	float lightest;		/* the least acceleration along up, in m/s² */
	float alternation;	/* from -1 to 1: above 0, a step is more like the last but one */
	float vigour;		/* the acceleration about its mean, in m/s² */

	/* What repeats once, twice, three and four times a stride, in m/s². */
	struct harmonic {
		float upward, whole;
	} harmonics[4];
};

struct stride stride_measure(const struct cadence *cadence);
