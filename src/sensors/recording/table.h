/* One file of a recording: a row of names, and rows of cells below it. */
#pragma once

#include "sensors/recording/bundle.h"
#include "sensors/recording/column_name.h"
#include "sensors/recording/csv.h"
#include "sensors/recording/options.h"

#define TABLE_ROW_MAX_BYTES 65536
#define TABLE_ADVICE                                                                      \
	"A recording begins with a row of names, such as t,ax,ay,az,gx,gy,gz,mx,my,mz.\n" \
	"Give other names or the columns' numbers with --column."

struct table {
	struct csv_row header, row;
	struct column_name names[CSV_MAX_COLUMNS]; /* what each cell of the header says */

	/* Private. */
	char *name;
	struct bundle_stream *stream;
	struct text_file *text;
	const struct wishes *wishes;
	unsigned long line_number;
	char *unread_line;
	char delimiter, decimal_mark;
	bool optional;
	char header_text[TABLE_ROW_MAX_BYTES + 1], row_text[TABLE_ROW_MAX_BYTES + 1];
};

/*
 * Reads up to the row of names. A file of a collection that has none, or is no text, gives 0 and
 * no table. All functions here log the cause of a failure.
 */
int table_open(struct bundle *bundle, size_t file, const struct wishes *wishes,
	       struct table **table);
void table_close(struct table *table);

/* Logs a complaint about the line last read, and returns -EINVAL. */
int table_refuse(const struct table *table, const char *format, ...) PRINTF(2, 3);

/* By name in any letter case, from column `first` on. -ENOENT if there is none. */
int table_find_column(const struct table *table, const char *name, size_t first);

/* By name or, failing that, by number from 1. */
int table_find_wanted_column(const struct table *table, const char *name);

/* Reads on to a row that holds something: 1, or 0 at the end. */
int table_read_row(struct table *table);

static inline const char *table_cell(const struct table *table, int column)
{
	return (size_t)column < table->row.count ? table->row.cells[column] : "";
}

/* 1 and the cell's number, or 0 if it is empty. */
int table_read_number(struct table *table, int column, double *value);

/* "ax" to "mz". */
const char *table_own_name(enum recording_channel channel, size_t axis);
