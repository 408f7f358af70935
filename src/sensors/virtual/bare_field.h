/*
 * Whether a magnetometer that was never calibrated seems to need none. Hard iron mostly makes a
 * field that is found nowhere on Earth, and always one whose strength changes as the device turns.
 */
#pragma once

#include "motion/vector.h"

/* Zeroed, it has seen nothing. */
struct bare_field {
	enum {
		BARE_FIELD_UNSEEN,
		BARE_FIELD_PLAUSIBLE,
		BARE_FIELD_REFUTED, /* for good */
	} verdict;
	float first_ut, smooth_ut; /* its strength */
};

/* `field` is uncalibrated, in µT. `up` is of any length, in the same axes. */
void bare_field_feed(struct bare_field *bare, struct vec3 field, struct vec3 up);
