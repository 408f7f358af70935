/*
 * When the gyroscope reads nothing but its bias. A steady reading may be a smooth turn as well:
 * the accelerometer would show one about a level axis, and only the magnetometer one about the
 * vertical.
 */
#pragma once

#include "motion/steady.h"
#include "motion/strapdown.h"

/* All zero to begin with. */
struct rest {
	struct steady rate, acceleration, field;
	struct vec3 reading;	 /* the gyroscope's mean since they became steady */
	float averaged;		 /* the seconds that it rests on */
	struct vec3 former_bias; /* as it was known before that */
	float on_trust;		 /* rad/s of the bias that may have been a turn */
	struct vec3 pose;	 /* the device's up when that was taken */
	bool handled;		 /* it has been tilted since */
};

/* `seconds` have passed since that sensor's previous reading. */
void rest_feed_gyroscope(struct rest *rest, struct vec3 raw, float seconds);
void rest_feed_accelerometer(struct rest *rest, struct vec3 raw, float seconds);
void rest_feed_magnetometer(struct rest *rest, struct vec3 raw, float seconds);

/*
 * Judges a finished interval without the magnetometer. `deviation` is that of `bias` about the
 * vertical. Call it once for each interval.
 */
bool rest_judge(struct rest *rest, const struct strapdown *strapdown, struct vec3 bias,
		float deviation);

/*
 * After that: whether the magnetometer rules out the turn that the reading would be with this
 * bias. It also settles what the others left in doubt.
 */
bool rest_confirm(struct rest *rest, struct vec3 bias);
