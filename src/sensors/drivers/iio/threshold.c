#include "sensors/drivers/iio/threshold.h"

#include <errno.h>
#include <math.h>

#include "base/clock.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/events.h"

#define LIGHT_WINDOW 0.05
#define WIDEST_BITS 16
#define NARROWEST_BITS 8
/* An interrupt that brings no change may have come a count early, and will not come again. */
#define DOUBT_NS (2 * NS_PER_S)

static bool is_nearness(const struct iio_reading *reading)
{
	return reading->sensor->kind->form == FORM_NEARNESS;
}

static int write_limit(struct changes *changes, const char *channel, const char *direction,
		       double count)
{
	return changes_write_number(changes, count, "events/in_%s_thresh_%s_value", channel,
				    direction);
}

/* Nothing says how wide the register is. Some drivers refuse too much, and others cut it. */
static int write_highest_limit(struct changes *changes, const char *channel, double above)
{
	for (int bits = WIDEST_BITS; bits >= NARROWEST_BITS; bits--) {
		double count = ldexp(1, bits) - 1;

		if (count > above && !write_limit(changes, channel, "rising", count))
			return 0;
	}
	return -ERANGE;
}

/* Sets `side` to 1 if the reading is above the limits that were in force, or to -1 if below. */
static int choose_limits(struct threshold *threshold, const struct iio_reading *reading, int *side)
{
	double raw;

	if (is_nearness(reading)) {
		/* Drivers that divide their reading show a fraction; their older versions do not.
		 */
		double factor =
			reading->has_fraction ? reading->sensor->traits.threshold_factor : 1;
		double limit = ceil(reading_near_threshold(reading) * factor - 1e-6);

		/* The limit that is passed moves away, or some chips would never be quiet. */
		threshold->low = reading->near ? limit : 0;
		threshold->high = reading->near ? INFINITY : limit - 1;
		*side = reading->near ? 1 : -1;
		return 0;
	}

	int error = attribute_read_number(reading->directory, &raw, "in_%s_raw",
					  reading->sensor->channels[0]);

	if (error)
		return error;
	*side = (raw > threshold->high) - (raw < threshold->low);
	threshold->low = floor(raw * (1 - LIGHT_WINDOW));
	threshold->high = ceil(raw * (1 + LIGHT_WINDOW)) + 1;
	return 0;
}

static int move_limits(struct threshold *threshold, struct changes *changes,
		       const struct iio_reading *reading, int *side)
{
	const char *channel = reading->sensor->channels[0];
	int error = choose_limits(threshold, reading, side);

	if (error)
		return error;
	if ((isinf(threshold->high) || write_limit(changes, channel, "rising", threshold->high)) &&
	    write_highest_limit(changes, channel, threshold->low))
		return -ERANGE;
	return write_limit(changes, channel, "falling", threshold->low);
}

static int enable(struct changes *changes, const struct iio_reading *reading, bool on)
{
	char pattern[ATTRIBUTE_NAME_MAX];

	/* "either", "rising" and "falling", but not "adaptive_rising". */
	text_format(pattern, sizeof(pattern), "in_%s_thresh_[erf]*", reading->sensor->channels[0]);
	return events_enable(changes, (const char *[]){ pattern, NULL }, on);
}

void threshold_arm(struct threshold *threshold, struct changes *changes,
		   const struct iio_reading *reading)
{
	if (threshold->armed)
		return;
	threshold->armed = !move_limits(threshold, changes, reading, &(int){ 0 }) &&
			   !enable(changes, reading, true);
	threshold->missed = false;
}

void threshold_disarm(struct threshold *threshold, struct changes *changes,
		      const struct iio_reading *reading)
{
	if (threshold->armed)
		enable(changes, reading, false);
	threshold->armed = threshold->announced = threshold->relied_on = false;
}

static void judge(struct threshold *threshold, const struct iio_reading *reading, int side)
{
	if (side && threshold->announced) {
		*(side > 0 ? &threshold->rise_proven : &threshold->fall_proven) = true;
	} else if (side && threshold->relied_on) {
		log_limited("%s: polling, because its interrupt missed a change",
			    reading->sensor->description.id);
		threshold->missed = true;
		threshold->rise_proven = threshold->fall_proven = false;
	} else if (threshold->announced) {
		threshold->doubt_until_ns = clock_now_ns() + DOUBT_NS;
	}
}

static bool is_proven(const struct threshold *threshold, const struct iio_reading *reading)
{
	if (is_nearness(reading))
		return reading->near ? threshold->fall_proven : threshold->rise_proven;
	return threshold->rise_proven && threshold->fall_proven;
}

void threshold_follow(struct threshold *threshold, struct changes *changes,
		      const struct iio_reading *reading, enum threshold_reading outcome)
{
	int side = 0;

	if (!threshold->armed)
		return;
	if ((outcome == THRESHOLD_FIRST || outcome == THRESHOLD_CHANGED) &&
	    move_limits(threshold, changes, reading, &side)) {
		threshold_disarm(threshold, changes, reading);
		return;
	}
	judge(threshold, reading, outcome == THRESHOLD_CHANGED ? side : 0);
	threshold->announced = false;
	threshold->relied_on = outcome != THRESHOLD_FAILED && !threshold->missed &&
			       is_proven(threshold, reading) &&
			       clock_now_ns() >= threshold->doubt_until_ns;
}
