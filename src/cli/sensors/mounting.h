/* Measures how the motion sensors are mounted, while the user poses and turns the phone. */
#pragma once

#include "cli/sensors/guide.h"
#include "motion/axes.h"
#include "sensors/model/mount_matrix.h"

struct mounting_search {
	/* Set by the caller. A sensor that is not to be measured has the handle 0. */
	struct handset_sensor sensors[AXES_SENSORS];
	enum hemisphere hemisphere;
	double seconds; /* for each step */

	/* Each turn takes the samples, as the service now delivers them, to Android's axes. */
	struct mount_matrix turns[AXES_SENSORS];
	bool found[AXES_SENSORS];

	/* Private. */
	struct axes axes;
};

/* Fails, and logs why, only if the accelerometer's turn is not found. The others get a warning. */
int mounting_measure(struct mounting_search *mounting, struct guide *guide);
