/* What an accelerometer reads on a phone that is held, turned or carried. */
#pragma once

#include "base/clock.h"
#include "motion/quaternion.h"

/* Raised from flat by `pitch` degrees, then turned anticlockwise by `roll` about the glass. */
static inline struct vec3 held(float pitch, float roll)
{
	float along = STANDARD_GRAVITY * sinf(RADIANS(pitch));

	return vec3(along * sinf(RADIANS(roll)), along * cosf(RADIANS(roll)),
		    STANDARD_GRAVITY * cosf(RADIANS(pitch)));
}

static inline float wave(float hertz, float seconds)
{
	return sinf(2 * PI * hertz * seconds);
}

/* Upright: a bounce with each step, and a sway with each stride. */
static inline struct vec3 walking(float steps_per_s, float bounce, float seconds)
{
	return vec3(0.3f * bounce * wave(steps_per_s / 2, seconds),
		    STANDARD_GRAVITY + bounce * wave(steps_per_s, seconds),
		    0.4f * bounce * wave(steps_per_s, seconds + 0.1f));
}

/* Noise of about 0.03 m/s² that is the same on every run. */
static inline struct vec3 noisy(struct vec3 reading, int64_t time_ns)
{
	uint32_t bits = (uint32_t)((uint64_t)time_ns * UINT64_C(0x9E3779B97F4A7C15) >> 32);

	bits = (bits ^ bits >> 15) * 0x85EBCA6Bu;
	return vec3_add_scaled(
		reading, vec3((int8_t)(bits >> 8), (int8_t)(bits >> 16), (int8_t)(bits >> 24)),
		0.05f / 128);
}

/* Runs the body with `seconds` from 0 to `duration`, advancing the clock by a period each time. */
/* NOLINTBEGIN(bugprone-macro-parentheses): it declares its variable */
#define during(seconds, duration, clock_ns, period_ns)                          \
	for (float start_ = (clock_ns)*1e-9, seconds = 0; seconds < (duration); \
	     (clock_ns) += (period_ns), seconds = (clock_ns)*1e-9 - start_)
/* NOLINTEND(bugprone-macro-parentheses) */
