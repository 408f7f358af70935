/* Cells and numbers of delimited text, as programs and spreadsheets write them. */
#pragma once

#include "base/macro.h"

#define CSV_MAX_COLUMNS 1024

struct csv_row {
	size_t count; /* up to the last cell that is not empty */
	const char *cells[CSV_MAX_COLUMNS];
};

/* Whether a quoted cell is still open at the end of `text`, and so goes on in the next line. */
bool csv_continues(const char *text, char delimiter);

/*
 * Splits `text` in place, taking off quotes and padding. A space as the delimiter stands for any
 * run of them. -E2BIG if there are too many cells.
 */
int csv_split(char *text, char delimiter, struct csv_row *row);

/*
 * A decimal number, NaN or an infinity: 0 or -EINVAL. `mark` gets the decimal point or comma that
 * the cell used, or 0.
 */
int csv_number(const char *cell, double *value, char *mark);

/* Also true of the words that programs write where they have no value, such as "null". */
bool csv_is_empty(const char *cell);
