/* Chooses among the candidates for each sensor, and says what it took or why it could not. */
#include "sensors/recording/layout.h"

#include <errno.h>
#include <stdarg.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/recording/candidates.h"
#include "sensors/recording/probe.h"

#define PLACE_MAX 512

struct choice {
	struct candidates candidates;
	bool tried[CANDIDATES_MAX];
	struct bundle *bundle;
	const struct wishes *wishes;
	char problem[3 * PLACE_MAX]; /* the first reason why the sensor at hand was not found */
};

/* As in: 'X', 'Y', 'Z' of Gyroscope.csv */
static const char *describe_place(const struct bundle *bundle, const struct column_set *track,
				  char text[static PLACE_MAX])
{
	bool within = bundle_is_collection(bundle);

	text_format(text, PLACE_MAX, "'%s', '%s', '%s'%s%s%s%.200s", track->names[0],
		    track->names[1], track->names[2], *track->label ? " in the rows for " : "",
		    track->label, within ? " of " : "",
		    within ? bundle_file_name(bundle, track->file) : "");
	return text;
}

static PRINTF(2, 3) void note_problem(struct choice *choice, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	if (!*choice->problem)
		vsnprintf(choice->problem, sizeof(choice->problem), format, arguments);
	va_end(arguments);
}

static void note_verdict(struct choice *choice, const struct column_set *track, int verdict)
{
	const char *sensor = quantity_name(track->quantity), *clock = track->clocks[0].name;
	char place[PLACE_MAX];

	describe_place(choice->bundle, track, place);
	if (verdict == PROBE_EMPTY)
		note_problem(choice, "%s hold no numbers", place);
	else if (verdict == PROBE_NO_GRAVITY)
		note_problem(
			choice,
			"%s show no gravity\nRecord the acceleration with gravity, or gravity beside it. If the unit is wrong, give --unit %s=UNIT.",
			place, sensor);
	else if (verdict == PROBE_UNKNOWN_UNIT)
		note_problem(
			choice,
			"%s fit no known unit\nGive it, or the size of one count in SI units, with --unit %s=UNIT.",
			place, sensor);
	else if (!track->clock_count)
		note_problem(
			choice,
			"no column has the times of %s\nName it with --column time=NAME, or give --sample-rate.",
			place);
	else
		note_problem(
			choice,
			"column '%s' %s\nGive --sample-rate, --unit time=UNIT, or another with --column time=NAME.",
			clock,
			verdict == PROBE_COUNTER ? "only counts the rows"
			: verdict == PROBE_STOPPED_CLOCK
				? "has the same time in every row"
				: "holds neither numbers nor times of day");
}

static bool is_complete(struct choice *choice, const struct column_set *track)
{
	const char *name = *track->names[0]   ? track->names[0]
			   : *track->names[1] ? track->names[1]
					      : track->names[2];

	for (size_t axis = 0; axis < 3; axis++) {
		if (track->columns[axis] == NO_COLUMN) {
			note_problem(choice,
				     "the %c column that goes with '%s' is missing\n" TABLE_ADVICE,
				     "xyz"[axis], name);
			return false;
		}
	}
	if (track->repeated)
		note_problem(
			choice,
			"two columns are named like '%s'\nGive the numbers of the right ones with --column.",
			name);
	return !track->repeated;
}

static void apply_wish(struct column_set *track, const struct column_wish *wish)
{
	if (!wish->factor)
		return;
	track->factor = wish->factor;
	track->unit = wish->unit;
	track->apple = false;
	for (size_t axis = 0; axis < 3; axis++)
		track->reversed[axis] ^= wish->negated;
}

/* The best candidate that has not been tried. */
static struct column_set *take_best(struct choice *choice, enum quantity quantity)
{
	const struct column_wish *wish = &choice->wishes->of[quantity];
	struct column_set *tracks = choice->candidates.tracks, *best = NULL;

	for (size_t i = 0; i < choice->candidates.count; i++)
		if (!choice->tried[i] && tracks[i].quantity == quantity &&
		    (tracks[i].wanted || !(*wish->file || *wish->columns[0])) &&
		    (!best || tracks[i].rank > best->rank))
			best = &tracks[i];
	if (best)
		choice->tried[best - tracks] = true;
	return best;
}

/* 1 if the track can be used. An acceleration without gravity gets another chance as a linear one.
 */
static int examine(struct choice *choice, struct column_set *track)
{
	if (!is_complete(choice, track))
		return 0;

	struct column_set probed = *track;
	const struct column_wish *wish = &choice->wishes->of[track->quantity];

	/* A unit for the accelerometer is also one for the two parts that it is summed from. */
	if (!wish->factor && quantity_is_acceleration(track->quantity))
		wish = &choice->wishes->of[QUANTITY_ACCELEROMETER];
	apply_wish(&probed, wish);

	int verdict = probe_track(&probed, choice->bundle, choice->wishes);

	if (verdict == PROBE_USABLE)
		*track = probed;
	else if (verdict > 0)
		note_verdict(choice, &probed, verdict);
	if (verdict == PROBE_NO_GRAVITY && track->quantity == QUANTITY_ACCELEROMETER) {
		track->quantity = QUANTITY_LINEAR;
		choice->tried[track - choice->candidates.tracks] = false;
	}
	return verdict < 0 ? verdict : !verdict;
}

/* 1 and the one best usable candidate, or 0. */
static int choose(struct choice *choice, enum quantity quantity, struct column_set **chosen)
{
	char place[PLACE_MAX], other_place[PLACE_MAX];
	struct column_set *track;

	*chosen = NULL;
	while ((track = take_best(choice, quantity)) &&
	       (!*chosen || track->rank == (*chosen)->rank)) {
		int result = examine(choice, track);

		if (result < 0)
			return result;
		if (result && *chosen) {
			*choice->problem = '\0';
			note_problem(choice,
				     "both %s and %s may be the %s\nChoose with --column %s=%s.",
				     describe_place(choice->bundle, *chosen, place),
				     describe_place(choice->bundle, track, other_place),
				     quantity_name(quantity), quantity_name(quantity),
				     track->file == (*chosen)->file ? "X,Y,Z" : "FILE");
			return 0;
		}
		if (result)
			*chosen = track;
	}
	return !!*chosen;
}

/* iOS and some Android apps have only the two parts of the acceleration. */
static int choose_parts(struct choice *choice, struct recording_layout *layout)
{
	struct column_set *linear, *gravity;
	int result = choose(choice, QUANTITY_LINEAR, &linear);

	if (result <= 0)
		return result;
	result = choose(choice, QUANTITY_GRAVITY, &gravity);
	if (!result)
		note_verdict(choice, linear, PROBE_NO_GRAVITY);
	if (result <= 0)
		return result;
	if (!linear->factor) {
		linear->factor = gravity->factor;
		linear->unit = gravity->unit;
		linear->judged = true;
	}
	linear->apple = gravity->apple = linear->apple || gravity->apple;
	layout->tracks[layout->track_count++] = *linear;
	layout->tracks[layout->track_count++] = *gravity;
	return 1;
}

static bool has_own_track(const struct candidates *candidates, enum quantity quantity)
{
	for (size_t i = 0; i < candidates->count; i++)
		if (candidates->tracks[i].own && candidates->tracks[i].quantity == quantity)
			return true;
	return false;
}

static int choose_channel(struct choice *choice, struct recording_layout *layout,
			  enum recording_channel channel, bool required)
{
	enum quantity quantity = (enum quantity)channel;
	const struct column_wish *wish = &choice->wishes->of[quantity];
	const char *name = bundle_name(choice->bundle);
	bool wanted = *wish->file || *wish->columns[0];
	struct column_set *track;

	*choice->problem = '\0';

	int result = choose(choice, quantity, &track);

	if (result > 0)
		layout->tracks[layout->track_count++] = *track;
	else if (!result && !track && !wanted && quantity == QUANTITY_ACCELEROMETER)
		result = choose_parts(choice, layout);
	if (result > 0)
		layout->channels |= RECORDING_BIT(channel);
	if (result)
		return MIN(result, 0);

	if (wanted)
		note_problem(choice, "what was given for the %s is not there: %s%s%s %s %s",
			     quantity_name(quantity), wish->file, *wish->file ? " " : "",
			     wish->columns[0], wish->columns[1], wish->columns[2]);
	if (required)
		note_problem(
			choice,
			"column '%s' is missing, and no other is named like the %s's\n" TABLE_ADVICE,
			table_own_name(channel, 0), quantity_name(quantity));
	if (required || wanted)
		return log_fail(-EINVAL, "%s: %s", name, choice->problem);
	if (*choice->problem)
		log_warning("%s: the %s is left out: %s", name, quantity_name(quantity),
			    choice->problem);
	return 0;
}

static void describe_clock(const struct time_column *clock, char text[static PLACE_MAX])
{
	if (clock->column == NO_COLUMN)
		text_format(text, PLACE_MAX, "%g rows a second", 1 / clock->unit_s);
	else
		text_format(text, PLACE_MAX, "times from '%s'%s%s%s, %.3g a second", clock->name,
			    clock->unit ? " in " : "", clock->unit ?: "",
			    clock->judged ? " (judged by the values)" : "", clock->rate_hz);
}

static void describe(const struct recording_layout *layout, const struct bundle *bundle)
{
	bool coarse = false;

	for (const struct column_set *track = layout->tracks;
	     track < layout->tracks + layout->track_count; track++) {
		char place[PLACE_MAX], clock[PLACE_MAX];

		describe_clock(track->clocks, clock);
		if (!track->own)
			log_info("%s: %s in %s%s%s; %s", quantity_name(track->quantity),
				 describe_place(bundle, track, place), track->unit,
				 track->judged ? " (judged by the values)" : "",
				 track->apple ? ", with the signs of iOS reversed" : "", clock);
		if (track->clocks->tick_ns && !coarse)
			log_warning(
				"%s has times only every %g s; the rows between are taken to be evenly spaced",
				bundle_name(bundle), (double)track->clocks->tick_ns / 1e9);
		coarse |= track->clocks->tick_ns != 0;
	}
}

/* Whether one file in Handset's format holds it all. */
static void find_own(struct recording_layout *layout, const struct candidates *candidates,
		     const struct wishes *wishes)
{
	layout->own = candidates->timed_count == 1 && !wishes->rate_hz;
	layout->own_file = candidates->timed_file;
	layout->own_clock = candidates->timed_clock;
	if (!layout->own_clock.unit_s)
		layout->own_clock.unit_s = 1;
	for (const struct column_set *track = layout->tracks;
	     track < layout->tracks + layout->track_count; track++) {
		layout->own &=
			track->file == layout->own_file && track->quantity < QUANTITY_GRAVITY;
		if (track == layout->tracks)
			layout->own_clock = track->clocks[0];
	}
}

int layout_find(struct recording_layout *layout, struct bundle *bundle, const struct wishes *wishes,
		unsigned int required, const struct recording_options *options)
{
	autofree struct choice *choice = calloc(1, sizeof(*choice));

	if (!choice)
		return log_fail(-ENOMEM, "out of memory");
	choice->bundle = bundle;
	choice->wishes = wishes;

	int result = candidates_find(&choice->candidates, bundle, wishes);

	for (enum recording_channel channel = 0; channel < RECORDING_CHANNELS && !result; channel++)
		if (!(options->unwanted & RECORDING_BIT(channel)) ||
		    has_own_track(&choice->candidates, (enum quantity)channel))
			result = choose_channel(choice, layout, channel,
						required & RECORDING_BIT(channel));
	if (result)
		return result;
	find_own(layout, &choice->candidates, wishes);
	if (!layout->own && !layout->track_count)
		return log_fail(-EINVAL,
				"%s has no sensor's columns that can be used\n" TABLE_ADVICE,
				bundle_name(bundle));
	if (!options->quiet)
		describe(layout, bundle);
	return 0;
}
