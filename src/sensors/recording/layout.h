/* Where a recording keeps each sensor's readings and times, and how they become SI values. */
#pragma once

#include <string.h>

#include "sensors/recording/table.h"

#define NO_COLUMN (-1)
#define SHOWN_NAME_MAX 64
#define TRACK_MAX_CLOCKS 4

struct time_column {
	int column; /* NO_COLUMN: each row lasts `unit_s` */
	char name[SHOWN_NAME_MAX];
	double unit_s;	  /* 0 while it is unknown */
	const char *unit; /* its name; NULL for a clock's text */
	bool judged;	  /* the unit comes from the values */
	int64_t tick_ns;  /* unless 0, many rows share each time, and times are this far apart */
	double rate_hz;
};

/* A track: three columns of one file. */
struct column_set {
	enum quantity quantity;
	size_t file;
	int columns[3];
	char names[3][SHOWN_NAME_MAX];

	/* In a file with rows from several sensors, what this one's have in that column. */
	int label_column;
	char label[SHOWN_NAME_MAX];

	double factor; /* 0 while it is unknown */
	const char *unit;
	bool judged;	  /* the unit comes from the values */
	bool reversed[3]; /* by the user's wish */
	bool apple;	  /* all three have the sign of iOS */

	bool own;      /* Handset's names, whose units are fixed */
	bool wanted;   /* named by the user */
	bool repeated; /* another column has one of its names */
	int rank;      /* among those for the same sensor: the higher, the better */

	struct time_column
		clocks[TRACK_MAX_CLOCKS]; /* the likeliest first, and in the end the chosen */
	size_t clock_count;
};

struct recording_layout {
	struct column_set tracks[QUANTITY_VECTORS];
	size_t track_count;
	unsigned int channels; /* RECORDING_BIT */

	/* Handset's own format, in which every row counts and other columns can be read. */
	bool own;
	size_t own_file;
	struct time_column own_clock;
};

/* Logs the cause of a failure and, unless quiet, what was taken for what. */
int layout_find(struct recording_layout *layout, struct bundle *bundle, const struct wishes *wishes,
		unsigned int required, const struct recording_options *options);

static inline bool track_has_row(const struct column_set *track, const struct table *table)
{
	return track->label_column == NO_COLUMN ||
	       !strcmp(table_cell(table, track->label_column), track->label);
}
