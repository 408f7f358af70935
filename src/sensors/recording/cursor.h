/* Reads the tracks that share a file and a column of times, a row at a time. */
#pragma once

#include "sensors/recording/layout.h"

/* Rows that share one time of a coarse clock. */
struct run {
	int64_t time_ns, count;
};

struct cursor {
	/* Set by the owner. */
	size_t file;
	struct time_column clock;
	const struct column_set *tracks[QUANTITY_VECTORS];
	size_t track_count;
	bool own; /* every row counts, and must have a time */

	/* The row last read. */
	struct cursor_row {
		int64_t time_ns;
		unsigned int present; /* a bit for each quantity */
		float values[QUANTITY_VECTORS][3];
	} row;

	/* Private. The scout is ahead, counting the rows of each run. */
	struct cursor_reader {
		struct table *table;
		struct cursor_row last;
		int64_t rows;
		double wrapped_s, last_s;
	} reader, scout;
	struct run before, run, after;
	int64_t run_done;
	bool scout_has_row;
};

/* Both log the cause of a failure. Reading gives 1, or 0 at the end. */
int cursor_open(struct cursor *cursor, struct bundle *bundle, const struct wishes *wishes);
int cursor_read(struct cursor *cursor);
void cursor_close(struct cursor *cursor);
