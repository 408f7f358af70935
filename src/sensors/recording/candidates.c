#include "sensors/recording/candidates.h"

#include <errno.h>
#include <limits.h>
#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"

#define LABEL_ROWS 5000
#define RANK_WANTED 200
#define RANK_OWN 100

struct search {
	struct candidates *found;
	struct bundle *bundle;
	const struct wishes *wishes;
	struct table *table;
	size_t file;
	bool own; /* it has a column `t` and one of Handset's names, or nothing else that is known
		   */
};

static struct time_column make_clock(const struct search *search, int column)
{
	const struct column_wish *wish = &search->wishes->of[QUANTITY_TIME];
	const struct unit *unit = unit_find(QUANTITY_TIME, search->table->names[column].unit);
	struct time_column clock = { .column = column };

	text_copy(clock.name, sizeof(clock.name), search->table->header.cells[column]);
	if (search->own && !strcasecmp(clock.name, "t"))
		unit = unit ?: unit_find(QUANTITY_TIME, "s");
	clock.unit_s = wish->factor ?: unit ? unit->factor : 0;
	clock.unit = wish->factor ? wish->unit : unit ? unit->name : NULL;
	return clock;
}

/* How likely a column is to have the times of the sensor whose x is in column `x`. */
static int rate_clock(const struct table *table, int column, int x)
{
	const struct column_name *time = &table->names[column], *axis = &table->names[x];
	int score = !!(time->marks & NAME_ELAPSED) + !!*time->unit - !!(time->marks & NAME_DATE) -
		    2 * (int)time->strange;

	if (time->marks & NAME_MOTION)
		score += axis->marks & NAME_MOTION ? 12 : -8;
	else if (time->sensor != QUANTITY_NONE)
		score += time->sensor == axis->sensor ? 8 : -8;

	/* Among equals, the nearest on the left: sensors can stand side by side. */
	return score * 4 * CSV_MAX_COLUMNS + (column < x ? column : -column);
}

static void find_clocks(const struct search *search, struct column_set *track, int x)
{
	const struct table *table = search->table;
	const char *name = search->wishes->of[QUANTITY_TIME].columns[0];
	int column = *name ? table_find_wanted_column(table, name) : NO_COLUMN, last = INT_MAX;

	if (search->wishes->rate_hz) {
		track->clocks[track->clock_count++] =
			(struct time_column){ NO_COLUMN, .unit_s = 1 / search->wishes->rate_hz };
		return;
	}
	if (*name || search->own) {
		column = *name ? column : table_find_column(table, "t", 0);
		if (column >= 0)
			track->clocks[track->clock_count++] = make_clock(search, column);
		return;
	}
	while (track->clock_count < TRACK_MAX_CLOCKS) {
		int best = INT_MIN;

		for (int i = 0; i < (int)table->header.count; i++) {
			int score = column_name_is_time(&table->names[i]) ? rate_clock(table, i, x)
									  : INT_MIN;

			if (score > best && score < last) {
				best = score;
				column = i;
			}
		}
		if (best == INT_MIN)
			return;
		last = best;
		track->clocks[track->clock_count++] = make_clock(search, column);
	}
}

static int add_track(struct search *search, struct column_set *track,
		     const struct column_name *context)
{
	const struct table *table = search->table;
	int first = MAX(track->columns[0], MAX(track->columns[1], track->columns[2]));
	const struct column_name *name = &table->names[first];
	const struct unit *unit = unit_find(track->quantity, name->unit);
	unsigned int marks = name->marks | context->marks;

	if (search->found->count == CANDIDATES_MAX)
		return log_fail(
			-E2BIG,
			"%s has over %d sets of sensors' columns\nGive the folder of one recording, or remove some columns.",
			bundle_name(search->bundle), CANDIDATES_MAX);
	for (size_t axis = 0; axis < 3; axis++)
		if (track->columns[axis] >= 0)
			text_copy(track->names[axis], SHOWN_NAME_MAX,
				  table->header.cells[track->columns[axis]]);
	if (!unit && track->own)
		unit = unit_find(track->quantity,
				 (const char *[]){ "m/s2", "rad/s", "ut" }[track->quantity]);
	track->file = search->file;
	track->factor = unit ? unit->factor : 0;
	track->unit = unit ? unit->name : NULL;
	track->apple = name->marks & NAME_APPLE && quantity_is_acceleration(track->quantity);
	track->rank = track->wanted ? RANK_WANTED
		      : track->own
			      ? RANK_OWN
			      : 4 * !!(marks & NAME_TOTAL) - 4 * !!(marks & NAME_UNCALIBRATED) -
					2 * !!(marks & NAME_MOTION) -
					(name->sensor == QUANTITY_NONE &&
					 context->sensor == QUANTITY_NONE) -
					(int)name->strange;
	find_clocks(search, track, first);
	search->found->tracks[search->found->count++] = *track;
	return 0;
}

static bool is_wanted_file(const struct search *search, enum quantity quantity)
{
	const char *file = search->wishes->of[quantity].file;

	return !strcasecmp(file, bundle_file_name(search->bundle, search->file)) ||
	       !strcasecmp(file, bundle_base_name(search->bundle, search->file));
}

static int add_wanted(struct search *search, enum quantity quantity, const struct column_name *file)
{
	const struct column_wish *wish = &search->wishes->of[quantity];
	struct column_set track = { quantity, .label_column = NO_COLUMN, .wanted = true };

	if (*wish->file && !is_wanted_file(search, quantity))
		return 0;
	/* Files for each sensor may all have the same columns. */
	if (!*wish->file && bundle_count(search->bundle) > 1 && file->sensor != QUANTITY_NONE &&
	    file->sensor != quantity)
		return 0;
	for (size_t axis = 0; axis < 3; axis++) {
		track.columns[axis] =
			*wish->columns[axis]
				? table_find_wanted_column(search->table, wish->columns[axis])
				: NO_COLUMN;
		track.reversed[axis] = wish->reversed[axis];
		if (track.columns[axis] < 0)
			return 0;
	}
	track.own = search->own && quantity < QUANTITY_GRAVITY &&
		    search->table->names[track.columns[0]].sensor == quantity &&
		    strlen(search->table->header.cells[track.columns[0]]) == 2;
	return add_track(search, &track, file);
}

static bool has_own_name(const struct table *table, enum recording_channel channel)
{
	for (size_t axis = 0; axis < 3; axis++)
		if (table_find_column(table, table_own_name(channel, axis), 0) >= 0)
			return true;
	return false;
}

static int require_column(const struct table *table, const char *name, int *column)
{
	*column = table_find_column(table, name, 0);
	if (*column < 0)
		return table_refuse(table, "column '%s' is missing\n" TABLE_ADVICE, name);
	if (table_find_column(table, name, (size_t)*column + 1) >= 0)
		return table_refuse(table, "two columns are named '%s'\nRename or remove one.",
				    name);
	return 0;
}

static int add_own(struct search *search, enum recording_channel channel)
{
	struct column_set track = { (enum quantity)channel, .label_column = NO_COLUMN,
				    .own = true };
	const struct column_name none = { QUANTITY_NONE };
	int result = 0;

	for (size_t axis = 0; axis < 3 && !result; axis++)
		result = require_column(search->table, table_own_name(channel, axis),
					&track.columns[axis]);
	return result ?: add_track(search, &track, &none);
}

/* The columns say which sensor it is; failing that the context, which is a file's name or a label.
 */
static enum quantity identify(const struct search *search, const struct column_name *name,
			      const struct column_name *context)
{
	const struct unit *unit = unit_find(QUANTITY_NONE, name->unit);

	for (enum quantity quantity = 0; quantity < QUANTITY_VECTORS; quantity++)
		if (is_wanted_file(search, quantity) && !name->strange &&
		    (name->sensor == QUANTITY_NONE || name->sensor == quantity))
			return quantity;
	/* A single file's name is the user's to choose, and may say anything. */
	if (context->marks & NAME_OTHER &&
	    (bundle_count(search->bundle) > 1 || name->sensor == QUANTITY_NONE))
		return QUANTITY_NONE;
	if (name->sensor == QUANTITY_GYROSCOPE && !unit_find(QUANTITY_GYROSCOPE, name->unit) &&
	    unit_find(QUANTITY_GRAVITY, name->unit))
		return QUANTITY_GRAVITY; /* "gx (m/s²)" */
	if (name->sensor != QUANTITY_NONE || name->strange)
		return name->sensor;
	if (context->sensor != QUANTITY_NONE && (!unit || unit_find(context->sensor, name->unit)))
		return context->sensor;
	return unit && unit->quantity != QUANTITY_TIME ? unit->quantity : QUANTITY_NONE;
}

static bool is_related(const struct column_name *a, const struct column_name *b)
{
	return column_name_is_axis(b) && a->family == b->family && !strcmp(a->unit, b->unit);
}

/* Gathers the relatives of a column. False if an earlier one has done so. */
static bool gather(const struct table *table, size_t first, struct column_set *track)
{
	for (size_t i = 0; i < table->header.count; i++) {
		const struct column_name *name = &table->names[i];

		if (!is_related(&table->names[first], name))
			continue;
		if (i < first)
			return false;
		if (track->columns[name->axis] == NO_COLUMN)
			track->columns[name->axis] = (int)i;
		else
			track->repeated = true;
	}
	return true;
}

static bool is_taken(const struct search *search, const struct column_set *track)
{
	for (size_t i = 0; i < search->found->count; i++) {
		const struct column_set *other = &search->found->tracks[i];

		for (size_t axis = 0; axis < 3 && other->file == search->file; axis++)
			if (other->columns[axis] == track->columns[0] &&
			    !strcmp(other->label, track->label))
				return other->columns[axis] != NO_COLUMN;
	}
	return false;
}

static int add_named(struct search *search, const struct column_name *context, int label_column,
		     const char *label)
{
	const struct table *table = search->table;
	int result = 0;

	for (size_t i = 0; i < table->header.count && !result; i++) {
		const struct column_name *name = &table->names[i];
		struct column_set track = { .columns = { NO_COLUMN, NO_COLUMN, NO_COLUMN },
					    .label_column = label_column };

		if (!column_name_is_axis(name) || (*label && name->sensor != QUANTITY_NONE))
			continue;
		track.quantity = identify(search, name, context);
		text_copy(track.label, sizeof(track.label), label);
		if (track.quantity == QUANTITY_NONE || !gather(table, i, &track) ||
		    is_taken(search, &track))
			continue;
		track.wanted = is_wanted_file(search, track.quantity) &&
			       !*search->wishes->of[track.quantity].columns[0];
		result = add_track(search, &track, context);
	}
	return result;
}

/* A file with the columns x, y, z and one that says whose they are in each row. */
static int add_labelled(struct search *search, int column)
{
	char last[SHOWN_NAME_MAX] = "";
	int result = 0;

	for (int row = 0; row < LABEL_ROWS && (result = table_read_row(search->table)) > 0; row++) {
		const char *label = table_cell(search->table, column);

		if (!strcmp(label, last) || !text_copy(last, sizeof(last), label))
			continue;

		struct column_name name = column_name_parse_file(label);

		result = name.sensor == QUANTITY_NONE ? 0 : add_named(search, &name, column, label);
		if (result)
			break;
	}
	return MIN(result, 0);
}

static bool has_bare_axes(const struct table *table)
{
	for (size_t i = 0; i < table->header.count; i++)
		if (column_name_is_axis(&table->names[i]) &&
		    table->names[i].sensor == QUANTITY_NONE && !table->names[i].strange)
			return true;
	return false;
}

static int add_foreign(struct search *search, const struct column_name *file)
{
	const struct table *table = search->table;
	size_t before = search->found->count;
	int result = 0;

	for (size_t i = 0; i < table->header.count && !search->own; i++) {
		if (table->names[i].marks & NAME_LABEL && has_bare_axes(table)) {
			result = add_labelled(search, (int)i);
			break;
		}
	}
	return result || search->found->count > before ? result
						       : add_named(search, file, NO_COLUMN, "");
}

static int search_table(struct search *search)
{
	const struct table *table = search->table;
	struct column_name file =
		column_name_parse_file(bundle_base_name(search->bundle, search->file));
	const char *time_name = search->wishes->of[QUANTITY_TIME].columns[0];
	int time = *time_name ? table_find_wanted_column(table, time_name)
			      : table_find_column(table, "t", 0);
	bool has_t = table_find_column(table, "t", 0) >= 0, any_own = false, any_axis = false;
	int result = 0;

	for (enum recording_channel channel = 0; channel < RECORDING_CHANNELS; channel++)
		any_own |= has_own_name(table, channel);
	for (size_t i = 0; i < table->header.count; i++)
		any_axis |= column_name_is_axis(&table->names[i]) &&
			    (!table->names[i].strange || table->names[i].sensor != QUANTITY_NONE);
	search->own = has_t && (any_own || !any_axis);
	if (search->own)
		result = require_column(table, "t", &(int){ 0 });
	if (time >= 0 && (search->own || !any_axis)) {
		search->found->timed_count++;
		search->found->timed_file = search->file;
		search->found->timed_clock = make_clock(search, time);
	}

	for (enum quantity quantity = 0; quantity < QUANTITY_VECTORS && !result; quantity++)
		result = add_wanted(search, quantity, &file);
	for (enum recording_channel channel = 0; channel < RECORDING_CHANNELS && !result; channel++)
		if (search->own && has_own_name(table, channel) &&
		    !*search->wishes->of[channel].columns[0])
			result = add_own(search, channel);
	return result ?: add_foreign(search, &file);
}

/* Sensor Logger says in a file of two rows whether the signs are those of iOS. */
static bool metadata_says_apple(struct bundle *bundle, size_t file)
{
	struct bundle_stream *stream = NULL;
	struct text_file *text = bundle_stream_open(bundle, file, &stream)
					 ? NULL
					 : text_file_new(bundle_stream_read, stream, 4096);
	int platform = NO_COLUMN, standardised = NO_COLUMN;
	bool apple = false;
	struct csv_row row;
	char *line;

	for (int i = 0; text && i < 2 && text_file_read_line(text, &line) > 0; i++) {
		if (csv_split(line, strchr(line, ',') ? ',' : ';', &row))
			break;
		for (int column = 0; column < (int)row.count; column++) {
			const char *cell = row.cells[column];

			if (!i && !strcasecmp(cell, "platform"))
				platform = column;
			if (!i && !strncasecmp(cell, "standardi", strlen("standardi")))
				standardised = column;
		}
		apple = i && (size_t)platform < row.count &&
			!strcasecmp(row.cells[platform], "ios") &&
			!((size_t)standardised < row.count &&
			  !strcasecmp(row.cells[standardised], "true"));
	}
	text_file_close(text);
	bundle_stream_close(stream);
	return apple;
}

int candidates_find(struct candidates *candidates, struct bundle *bundle,
		    const struct wishes *wishes)
{
	struct search search = { candidates, bundle, wishes };
	bool apple = false;
	int result = 0;

	for (; search.file < bundle_count(bundle) && !result; search.file++) {
		if (bundle_count(bundle) > 1 &&
		    !strcasecmp(bundle_base_name(bundle, search.file), "Metadata.csv"))
			apple = metadata_says_apple(bundle, search.file);
		result = table_open(bundle, search.file, wishes, &search.table);
		if (search.table)
			result = search_table(&search);
		table_close(search.table);
	}
	for (struct column_set *track = candidates->tracks;
	     track < candidates->tracks + candidates->count; track++)
		track->apple |= apple && quantity_is_acceleration(track->quantity);
	return result;
}
