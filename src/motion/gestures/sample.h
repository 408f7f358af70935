/*
 * What the detectors share. Each takes accelerometer samples in m/s² at any rate from about 20 Hz,
 * passes over those that cannot be real, and starts afresh after a gap or a step back in time.
 * A zeroed detector is ready for its first sample.
 */
#pragma once

#include "base/clock.h"
#include "motion/calibration.h"

#define SAMPLE_MAX_GAP_NS NS_PER_S
#define SAMPLE_MAX_DISORDER_NS (100 * NS_PER_MS)

struct sample_clock {
	bool running;
	int64_t last_ns;
};

/* Seconds since the previous sample, or a negative number if this one begins a new stretch. */
static inline float sample_clock_advance(struct sample_clock *clock, int64_t time_ns)
{
	/* Jitter can stamp a sample a little before the last one, which is no step back. */
	if (clock->running &&
	    (uint64_t)clock->last_ns - (uint64_t)time_ns <= SAMPLE_MAX_DISORDER_NS)
		return 0;

	uint64_t elapsed_ns = (uint64_t)time_ns - (uint64_t)clock->last_ns;
	bool continues = clock->running && elapsed_ns <= SAMPLE_MAX_GAP_NS;

	clock->running = true;
	clock->last_ns = time_ns;
	return continues ? (float)(int32_t)elapsed_ns * 1e-9f : -1;
}

/* The weight of a new sample in a first-order low-pass filter. */
static inline float sample_weight(float elapsed_s, float time_constant_s)
{
	return elapsed_s / (time_constant_s + elapsed_s);
}
