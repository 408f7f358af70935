/* All the sets of three columns in a recording's files that may be a sensor's, by their names. */
#pragma once

#include "sensors/recording/layout.h"

#define CANDIDATES_MAX 64

struct candidates {
	struct column_set
		tracks[CANDIDATES_MAX]; /* a column is NO_COLUMN where an axis is missing */
	size_t count;

	/* Files in Handset's own format, which need no motion sensor, and the last of them. */
	size_t timed_count, timed_file;
	struct time_column timed_clock;
};

/* Logs the cause of a failure. */
int candidates_find(struct candidates *candidates, struct bundle *bundle,
		    const struct wishes *wishes);
