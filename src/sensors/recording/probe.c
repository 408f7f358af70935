#include "sensors/recording/probe.h"

#include <errno.h>
#include <math.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/recording/clock_text.h"

#define SAMPLES_MAX 4096
#define ROWS_MAX 50000
/* A recording may begin with minutes of rest, which say nothing of the gyroscope's unit. */
#define ROWS_MAX_FOR_PEAK 2000000
/* In Handset's own format, so many different times in a row show that the clock is fine. */
#define ENOUGH_TIMES 4

#define G 9.80665
/* No phone's gyroscope reads more than 2,000 or 4,000 deg/s, and no hand turns it at 40 rad/s. */
#define FASTEST_RAD_PER_S 40
#define FASTEST_DEG_PER_S 4500
/* A clock is too coarse when it ticks this slowly, and this many readings share each tick. */
#define COARSE_TICK_S 0.04
#define COARSE_SHARING 2

struct probe {
	struct reading {
		double time, values[3];
	} readings[SAMPLES_MAX];
	double sorted[SAMPLES_MAX];
	size_t count;
	size_t untimed, as_text;       /* rows whose time is no time, and a clock's text */
	size_t beyond_rad, beyond_deg; /* readings too fast for those units */
};

static double length_of(const double values[static 3])
{
	return sqrt(values[0] * values[0] + values[1] * values[1] + values[2] * values[2]);
}

/* Bad cells are passed over here. Reading in earnest will name them. */
static void take_row(struct probe *probe, const struct table *table, const struct column_set *track,
		     int time_column)
{
	struct reading reading = { (double)probe->count };
	char mark;

	for (size_t axis = 0; axis < 3; axis++)
		if (csv_number(table_cell(table, track->columns[axis]), &reading.values[axis],
			       &mark) ||
		    !isfinite(reading.values[axis]))
			return;
	probe->beyond_rad += length_of(reading.values) > FASTEST_RAD_PER_S;
	probe->beyond_deg += length_of(reading.values) > FASTEST_DEG_PER_S;
	if (probe->count == SAMPLES_MAX)
		return;

	const char *cell = table_cell(table, time_column);

	if (time_column != NO_COLUMN &&
	    (csv_number(cell, &reading.time, &mark) || !isfinite(reading.time))) {
		if (clock_text_parse(cell, &reading.time, &(double){ 0 })) {
			probe->untimed++;
			return;
		}
		probe->as_text++;
	}

	/* Apps that write on a timer repeat a sensor's last sample, with its time. */
	const struct reading *last = &probe->readings[probe->count - !!probe->count];

	if (track->own || !probe->count || last->time != reading.time ||
	    last->values[0] != reading.values[0] || last->values[1] != reading.values[1] ||
	    last->values[2] != reading.values[2])
		probe->readings[probe->count++] = reading;
}

static bool has_seen_enough(const struct probe *probe, const struct column_set *track, size_t rows)
{
	if (track->quantity == QUANTITY_GYROSCOPE && !track->factor)
		return rows >= ROWS_MAX_FOR_PEAK;
	if (track->own && probe->count == ENOUGH_TIMES) {
		size_t i = 1;

		while (i < probe->count && probe->readings[i].time != probe->readings[i - 1].time)
			i++;
		if (i == probe->count)
			return true;
	}
	return probe->count == SAMPLES_MAX || rows >= ROWS_MAX;
}

static int read_probe(struct probe *probe, const struct column_set *track, int time_column,
		      struct bundle *bundle, const struct wishes *wishes)
{
	struct table *table;
	int result = table_open(bundle, track->file, wishes, &table);

	probe->count = probe->untimed = probe->as_text = probe->beyond_rad = probe->beyond_deg = 0;
	for (size_t rows = 0;
	     table && !has_seen_enough(probe, track, rows) && (result = table_read_row(table)) > 0;
	     rows++)
		if (track_has_row(track, table))
			take_row(probe, table, track, time_column);
	table_close(table);
	return MIN(result, 0);
}

static int compare_numbers(const void *a, const void *b)
{
	return (*(const double *)a > *(const double *)b) -
	       (*(const double *)a < *(const double *)b);
}

static double median(struct probe *probe, size_t count)
{
	qsort(probe->sorted, count, sizeof(*probe->sorted), compare_numbers);
	return count ? probe->sorted[count / 2] : 0;
}

/* A count since 1970 shows its unit by its size. Otherwise sensors give 1 to 1,000 rows a second.
 */
static const struct unit *judge_time_unit(double first, double step)
{
	static const char *const spellings[] = { "s", "ms", "us", "ns" };
	const struct unit *by_step = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(spellings); i++) {
		const struct unit *unit = unit_find(QUANTITY_TIME, spellings[i]);
		double first_s = first * unit->factor, step_s = step * unit->factor;

		if (first_s > 1e9 && first_s < 4e9 && step_s > 1e-4 && step_s <= 2)
			return unit;
		if (!by_step && step_s < 0.9)
			by_step = unit;
	}
	return by_step ?: unit_find(QUANTITY_TIME, "ns");
}

static enum probe_verdict judge_clock(struct probe *probe, struct time_column *clock)
{
	size_t ticks = 0;

	if (probe->untimed > probe->count)
		return PROBE_NO_CLOCK;
	for (size_t i = 1; i < probe->count; i++)
		if (probe->readings[i].time != probe->readings[i - 1].time)
			probe->sorted[ticks++] =
				fabs(probe->readings[i].time - probe->readings[i - 1].time);

	double tick = median(probe, ticks), sharing = (double)probe->count / (double)(ticks + 1);
	double span = 0;

	/* Samples come in bursts, so the mean step counts; but a pause is no step. */
	for (size_t i = 0; i < ticks; i++)
		span += fmin(probe->sorted[i], probe->sorted[ticks - 1 - ticks / 50]);

	double step = span / (double)MAX(ticks, 1) / sharing;

	if (probe->as_text) {
		clock->unit_s = 1;
		clock->unit = NULL;
	} else if (!clock->unit_s) {
		const struct unit *unit = judge_time_unit(probe->readings[0].time, step);

		if (ticks > 1 && step == 1 && probe->readings[0].time < 1e9)
			return PROBE_COUNTER;
		clock->unit_s = unit->factor;
		clock->unit = unit->name;
		clock->judged = true;
	}
	if (!ticks)
		return probe->count > ENOUGH_TIMES ? PROBE_STOPPED_CLOCK : PROBE_USABLE;
	clock->rate_hz = 1 / (step * clock->unit_s);
	if (sharing >= COARSE_SHARING && tick * clock->unit_s >= COARSE_TICK_S &&
	    tick * clock->unit_s <= 3600)
		clock->tick_ns = llround(tick * clock->unit_s * 1e9);
	return PROBE_USABLE;
}

/* Gravity stays while movement averages out: the mean over each second keeps much of the length. */
static bool has_steady_part(const struct probe *probe, double unit_s)
{
	double sum[3] = { 0 }, kept = 0, whole = 0, start = probe->readings[0].time;

	for (const struct reading *at = probe->readings; at < probe->readings + probe->count;
	     at++) {
		if (fabs(at->time - start) * unit_s >= 1) {
			kept += length_of(sum);
			sum[0] = sum[1] = sum[2] = 0;
			start = at->time;
		}
		for (size_t axis = 0; axis < 3; axis++)
			sum[axis] += at->values[axis];
		whole += length_of(at->values);
	}
	return kept + length_of(sum) > 0.45 * whole;
}

/* The unit in which the usual length of a reading lies within these bounds. */
static const struct unit *judge_by_length(enum quantity quantity, double length)
{
	static const struct {
		enum quantity quantity;
		const char *spelling;
		double least, most;
	} bounds[] = {
		/* A running hand has 2.5 g. */
		{ QUANTITY_ACCELEROMETER, "m/s2", 0.6 * G, 3 * G },
		{ QUANTITY_ACCELEROMETER, "g", 0.6, 3 },
		{ QUANTITY_ACCELEROMETER, "mg", 800, 1500 },
		/* Hard iron can add a hundred times the Earth's field. */
		{ QUANTITY_MAGNETOMETER, "ut", 10, 5000 },
		{ QUANTITY_MAGNETOMETER, "nt", 10000, 5e6 },
		{ QUANTITY_MAGNETOMETER, "gauss", 0.15, 10 },
		{ QUANTITY_MAGNETOMETER, "mt", 0.01, 0.15 },
		{ QUANTITY_MAGNETOMETER, "t", 1e-5, 5e-3 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bounds); i++)
		if (bounds[i].quantity == quantity && length >= bounds[i].least &&
		    length < bounds[i].most)
			return unit_find(quantity, bounds[i].spelling);
	return NULL;
}

static enum probe_verdict judge_values(struct probe *probe, struct column_set *track)
{
	bool heavy =
		track->quantity == QUANTITY_ACCELEROMETER || track->quantity == QUANTITY_GRAVITY;
	const struct unit *unit = NULL;
	size_t count = 0;

	/* Some apps write zeros until a sensor has spoken. */
	for (size_t i = 0; i < probe->count; i++)
		if (length_of(probe->readings[i].values) > 0)
			probe->sorted[count++] = length_of(probe->readings[i].values);

	double length = median(probe, count);

	if (heavy && (!has_steady_part(probe, track->clocks[0].unit_s) ||
		      length * (track->factor ?: G) < 0.5 * G))
		return PROBE_NO_GRAVITY;
	if (track->factor || track->quantity == QUANTITY_LINEAR)
		return PROBE_USABLE;
	if (track->quantity != QUANTITY_GYROSCOPE)
		unit = judge_by_length(heavy ? QUANTITY_ACCELEROMETER : track->quantity, length);
	else if (probe->beyond_deg < 3)
		unit = unit_find(QUANTITY_GYROSCOPE, probe->beyond_rad < 3 ? "rad/s" : "deg/s");
	if (!unit)
		return count ? PROBE_UNKNOWN_UNIT : PROBE_EMPTY;
	track->factor = unit->factor;
	track->unit = unit->name;
	track->judged = true;
	return PROBE_USABLE;
}

/* The likeliest clock that is usable and fine, else the likeliest that is usable. */
static int choose_clock(struct probe *probe, struct column_set *track, struct bundle *bundle,
			const struct wishes *wishes)
{
	int verdict = PROBE_NO_CLOCK;
	size_t chosen = 0, i = 0;

	for (; i < track->clock_count && (verdict || track->clocks[chosen].tick_ns); i++) {
		int result = read_probe(probe, track, track->clocks[i].column, bundle, wishes)
				     ?: (int)judge_clock(probe, &track->clocks[i]);

		if (result < 0)
			return result;
		if (!i || (!result && (verdict || !track->clocks[i].tick_ns))) {
			verdict = result;
			chosen = i;
		}
	}
	track->clocks[0] = track->clocks[chosen];
	if (!verdict && chosen + 1 != i)
		return read_probe(probe, track, track->clocks[0].column, bundle, wishes);
	return verdict;
}

int probe_track(struct column_set *track, struct bundle *bundle, const struct wishes *wishes)
{
	autofree struct probe *probe = calloc(1, sizeof(*probe));

	if (!probe)
		return log_fail(-ENOMEM, "out of memory");

	int verdict = choose_clock(probe, track, bundle, wishes);

	/* The own format promises its units, and its reader names a bad cell by its line. */
	if (track->own && track->clock_count && track->clocks[0].unit_s)
		return MIN(verdict, 0);
	if (verdict)
		return verdict;
	return (int)(probe->count ? judge_values(probe, track) : PROBE_EMPTY);
}
