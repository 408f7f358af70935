/*
 * From a DSP's time to CLOCK_BOOTTIME. The offset between the two is left alone while samples
 * flow, so that their spacing stays what the hardware measured. `dsp_ns` is its ticks in ns.
 */
#pragma once

#include "base/macro.h"

/* Zeroed, it knows nothing yet. */
struct tick_clock {
	int64_t offset_ns;
	bool anchored;
	bool by_counter; /* the CPU reads the very counter that stamps the events */
	bool held;	 /* samples flow */
	int64_t slew_start_ns, slew_ns;
};

int64_t tick_clock_convert(const struct tick_clock *clock, int64_t dsp_ns);

/* Forgets the old offset: `dsp_ns` is `now_ns`. */
void tick_clock_anchor(struct tick_clock *clock, int64_t dsp_ns, int64_t now_ns);

/* From `dsp_ns` on, runs 0.1% fast or slow until the error is gone. One at a time. */
void tick_clock_slew(struct tick_clock *clock, int64_t dsp_ns, int64_t error_ns);

/* The counter stood at `dsp_ns` at `now_ns`. */
void tick_clock_set(struct tick_clock *clock, int64_t dsp_ns, int64_t now_ns);

/*
 * Without the counter: an event stamped `dsp_ns` is here at `now_ns`, and cannot be more than
 * `max_age_ns` old. The offset becomes that of the quickest delivery.
 */
void tick_clock_estimate(struct tick_clock *clock, int64_t dsp_ns, int64_t now_ns,
			 int64_t max_age_ns);
