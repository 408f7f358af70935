/* The time between a sensor's samples: jitter is smoothed away, and dropped samples still count. */
#pragma once

#include "motion/vector.h"

/* In seconds. After a longer silence, or a longer step back, a stream counts as a new one. */
#define PACE_GAP_MAX 0.5f

/* All zero to begin with. */
struct pace {
	int64_t last_ns;
	float last_step; /* between the last two timestamps */
	float period;
	float jitter; /* the median change from one step to the next */
	float owed;   /* how far the timestamps are ahead of the time handed out */
	float memory; /* how many samples the period rests on */
};

/* Safe for any two timestamps. */
static inline float seconds_between(int64_t from_ns, int64_t to_ns)
{
	return (float)(int64_t)((uint64_t)to_ns - (uint64_t)from_ns) * 1e-9f;
}

/* Whether a sample of this time would belong to the stream so far. */
static inline bool pace_continues(const struct pace *pace, int64_t time_ns)
{
	return pace->memory > 0 && fabsf(seconds_between(pace->last_ns, time_ns)) <= PACE_GAP_MAX;
}

/* The seconds since the previous sample: never negative, and 0 at the start of a stream. */
float pace_advance(struct pace *pace, int64_t time_ns);
