/*
 * The rate for a chip that is polled. Many drivers sleep for some conversions in each read, so the
 * chip must run far faster than it is polled. A quirk says how many; other drivers show it by the
 * time that they take.
 */
#pragma once

#include "base/macro.h"

struct poll_rate {
	double read_periods; /* of the chip's rate, for a whole sample */
	double chip_hz;	     /* in force, or 0 if unknown */

	int slow_reads;	       /* in a row */
	int64_t least_read_ns; /* of those */
	bool settled;	       /* a faster chip would not help */
	struct poll_attempt {
		double read_periods, chip_hz;
		int64_t read_ns;
	} before; /* the last time that reads were found slow */
};

/* The slowest rate at which a read fits well into this period. */
double poll_rate_needed_hz(const struct poll_rate *rate, int64_t period_ns);

/* Takes the time of a read. True if the chip's rate is to be chosen again. */
bool poll_rate_take_read(struct poll_rate *rate, int64_t period_ns, int64_t read_ns);
