/*
 * A 32-bit tick counter that the CPU cannot read, and that runs from a crystal of its own. It is
 * followed by when its samples arrive: the quickest deliveries count as immediate.
 */
#pragma once

#include "sensors/drivers/common/tick_clock.h"

/* Zero it but for `rate_hz`, also when samples start anew after a pause. */
struct wrapping_clock {
	int64_t rate_hz;
	struct tick_clock clock;
	int64_t ticks, seen_ns; /* the latest reading, counted on through wraps, and its arrival */
	int64_t window_end_ns, least_age_ns;
	bool was_late; /* throughout the window before */
};

/* The newest sample of a delivery is here at `now_ns`. It may have waited for `max_age_ns`. */
void wrapping_clock_follow(struct wrapping_clock *clock, uint32_t ticks, int64_t now_ns,
			   int64_t max_age_ns);

/* Never later than `now_ns`, which is also the answer while the clock has followed nothing. */
int64_t wrapping_clock_convert(const struct wrapping_clock *clock, uint32_t ticks, int64_t now_ns);
