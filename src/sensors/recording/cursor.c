#include "sensors/recording/cursor.h"

#include <errno.h>
#include <math.h>

#include "base/clock.h"
#include "base/log.h"
#include "sensors/recording/clock_text.h"

/* A time of day begins again at midnight. */
static bool read_clock_text(struct cursor_reader *reader, const char *cell, double *seconds)
{
	double wraps_s;

	if (clock_text_parse(cell, seconds, &wraps_s))
		return false;
	if (*seconds < reader->last_s - wraps_s / 2)
		reader->wrapped_s += wraps_s;
	reader->last_s = *seconds;
	*seconds += reader->wrapped_s;
	return true;
}

static int read_time(const struct time_column *clock, struct cursor_reader *reader,
		     int64_t *time_ns)
{
	struct table *table = reader->table;
	const char *cell = table_cell(table, clock->column);
	double value = (double)reader->rows++, unit_s = clock->unit_s;

	if (clock->column != NO_COLUMN && (clock->unit || !read_clock_text(reader, cell, &value))) {
		int result = table_read_number(table, clock->column, &value);

		if (result <= 0)
			return result ?: table_refuse(table, "column '%s' is empty", clock->name);
	}
	if (!(fabs(value * unit_s) <= (double)RECORDING_TIME_MAX_NS / 1e9))
		return table_refuse(
			table,
			"column '%s': '%.40s' is not a time in %s\nGive its unit with --unit time=UNIT.",
			clock->name, cell, unit_s == 1 || !clock->unit ? "seconds" : clock->unit);
	*time_ns = llround(value * (unit_s * (double)NS_PER_S));
	return 0;
}

static int read_track(struct table *table, const struct column_set *track, struct cursor_row *row)
{
	const char *empty = NULL;
	bool any = false;

	for (size_t axis = 0; axis < 3; axis++) {
		double value = 0;
		int result = table_read_number(table, track->columns[axis], &value);

		if (result < 0)
			return result;
		any |= result > 0;
		if (!result && !empty)
			empty = track->names[axis];
		value *= track->reversed[axis] != track->apple ? -track->factor : track->factor;
		row->values[track->quantity][axis] = (float)value;
	}
	if (empty && any)
		return table_refuse(table, "column '%s' is empty, but another axis has a value",
				    empty);
	/* Programs that pad a short column do so with NaN. */
	if (any && (track->own || !isnan(row->values[track->quantity][0])))
		row->present |= 1u << track->quantity;
	return 0;
}

/* Apps that write on a timer repeat a sensor's last sample, with its time. */
static bool is_repeat(const struct cursor_row *row, const struct cursor_row *last)
{
	bool same = row->time_ns == last->time_ns && row->present == last->present;

	for (size_t i = 0; same && i < 3 * QUANTITY_VECTORS; i++)
		same = row->values[i / 3][i % 3] == last->values[i / 3][i % 3];
	return same;
}

/* Into `reader->last`. */
static int read_row(const struct cursor *cursor, struct cursor_reader *reader)
{
	int result;

	while ((result = table_read_row(reader->table)) > 0) {
		struct cursor_row row = { 0 };

		result = cursor->own ? read_time(&cursor->clock, reader, &row.time_ns) : 0;
		for (size_t i = 0; i < cursor->track_count && !result; i++)
			if (track_has_row(cursor->tracks[i], reader->table))
				result = read_track(reader->table, cursor->tracks[i], &row);
		if (!result && !cursor->own && row.present)
			result = read_time(&cursor->clock, reader, &row.time_ns);
		if (result)
			break;
		if (cursor->own ||
		    (row.present && (cursor->clock.tick_ns || !is_repeat(&row, &reader->last)))) {
			reader->last = row;
			return 1;
		}
	}
	return result;
}

/* Moves on to the next run. The one after the last has no rows. */
static int advance_runs(struct cursor *cursor)
{
	int result = cursor->scout_has_row;

	cursor->before = cursor->run;
	cursor->run = cursor->after;
	cursor->after = (struct run){ cursor->scout.last.time_ns };
	cursor->run_done = 0;
	while (result > 0 && cursor->scout.last.time_ns == cursor->after.time_ns) {
		cursor->after.count++;
		result = read_row(cursor, &cursor->scout);
	}
	cursor->scout_has_row = result > 0;
	return MIN(result, 0);
}

/* The first run is the end of its tick, and one before a pause is the start of its own. */
static int spread(struct cursor *cursor)
{
	int result = cursor->run_done < cursor->run.count ? 0 : advance_runs(cursor);
	int64_t span_ns = cursor->after.time_ns - cursor->run.time_ns;
	int64_t slots = MAX(cursor->run.count, 1), slot = cursor->run_done++;

	if (!cursor->after.count || span_ns <= 0 || span_ns >= 2 * cursor->clock.tick_ns) {
		span_ns = cursor->clock.tick_ns;
		slots = MAX(slots, cursor->before.count);
	} else if (!cursor->before.count && cursor->after.count > slots) {
		slot += cursor->after.count - slots;
		slots = cursor->after.count;
	}
	cursor->row.time_ns += span_ns / slots * slot;
	return result;
}

static int open_reader(struct cursor *cursor, struct cursor_reader *reader, struct bundle *bundle,
		       const struct wishes *wishes)
{
	int result = table_open(bundle, cursor->file, wishes, &reader->table);
	bool same = reader->table && cursor->clock.column < (int)reader->table->header.count;

	for (size_t i = 0; same && i < 3 * cursor->track_count; i++)
		same = cursor->tracks[i / 3]->columns[i % 3] < (int)reader->table->header.count;
	if (!result && !same)
		return log_fail(-EINVAL, "%s changed while it was read", bundle_name(bundle));
	return result;
}

int cursor_open(struct cursor *cursor, struct bundle *bundle, const struct wishes *wishes)
{
	int result = open_reader(cursor, &cursor->reader, bundle, wishes);

	if (result || !cursor->clock.tick_ns)
		return result;
	result = open_reader(cursor, &cursor->scout, bundle, wishes)
			 ?: read_row(cursor, &cursor->scout);
	cursor->scout_has_row = result > 0;
	return result < 0 ? result : advance_runs(cursor);
}

int cursor_read(struct cursor *cursor)
{
	int result = read_row(cursor, &cursor->reader);

	cursor->row = cursor->reader.last;
	return result > 0 && cursor->clock.tick_ns ? spread(cursor) ?: 1 : result;
}

void cursor_close(struct cursor *cursor)
{
	table_close(cursor->reader.table);
	table_close(cursor->scout.table);
}
