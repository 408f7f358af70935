/*
 * From the sensor core's ticks to CLOCK_BOOTTIME. The offset between the two is left alone while
 * samples flow, so that their spacing stays what the hardware measured.
 */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

/* Zeroed, it knows nothing yet. */
struct ssc_clock {
	int64_t offset_ns;
	bool anchored;
	bool by_counter; /* the CPU reads the very counter that stamps the events */
	bool held;	 /* samples flow */
	int64_t slew_start_ns, slew_ns;
};

/* Reads the ARM counter. False on other machines, and where it does not run at the core's rate. */
bool ssc_counter_read(uint64_t *ticks);

/* The counter stood at `ticks` at `now_ns`. */
void ssc_clock_set(struct ssc_clock *clock, uint64_t ticks, int64_t now_ns);

/*
 * Without the counter: an event stamped `ticks` is here at `now_ns`, and cannot be more than
 * `max_age_ns` old. The offset becomes that of the quickest delivery.
 */
void ssc_clock_estimate(struct ssc_clock *clock, uint64_t ticks, int64_t now_ns,
			int64_t max_age_ns);

int64_t ssc_clock_convert(const struct ssc_clock *clock, uint64_t ticks);

/* Converts timestamps that hold ticks. What happened before Linux started gets 0. */
void ssc_clock_stamp(const struct ssc_clock *clock, struct handset_event *events, size_t count);
