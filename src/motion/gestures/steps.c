/*
 * Every crest of the cadence's wave is a beat. Beats become steps once enough of them in a row come
 * from plausible strides.
 */
#include "motion/gestures/steps.h"

#include <string.h>

#include "motion/gestures/gait.h"

#define BEAT_THRESHOLD 0.1f /* m/s² */
#define PAUSE_NS (2 * NS_PER_S)

#define CONFIDENCE_TO_BEGIN 8
#define DOUBT_PER_BAD_BEAT 2

/* Beats that go round no loop may be a swinging arm's or a shaking hand's, which tires sooner. */
#define CLEAR_LOOP 0.25f
#define CONFIDENCE_WITHOUT_LOOP 14

/* A beat belongs to a walk if it is this strong and comes this soon, relative to the usual. */
#define WEAKEST_SHARE 0.3f
#define LATEST_SHARE 2.3f
#define STRENGTH_WEIGHT 0.25f

static bool is_strong(const struct steps *steps, const struct step_beat *beat)
{
	return beat->strength > WEAKEST_SHARE * steps->usual_strength;
}

/* Whether the pending beat before this one is of the same walk. One weak beat may be a stumble. */
static bool follows_on(const struct steps *steps, unsigned int index)
{
	const struct step_beat *beat = &steps->pending[index];
	float interval_s = (float)(beat->time_ns - beat[-1].time_ns) * 1e-9f;

	return interval_s < LATEST_SHARE * steps->cadence.step_ticks * CADENCE_TICK_S &&
	       (is_strong(steps, &beat[-1]) || (index > 1 && is_strong(steps, &beat[-2])));
}

/* Counts the pending beats that lead up to the newest without a break. */
static unsigned int count_pending(struct steps *steps)
{
	unsigned int first = steps->pending_count - 1, count = 0;

	while (first > 0 && follows_on(steps, first))
		first--;
	while (first < steps->pending_count)
		steps->times_ns[count++] = steps->pending[first++].time_ns;
	steps->pending_count = 0;
	steps->count += count;
	return count;
}

/* Returns whether the beat is a step for sure. */
static bool take_beat(struct steps *steps, struct step_beat beat)
{
	if (steps->pending_count == STEPS_MAX_PENDING)
		memmove(steps->pending, steps->pending + 1, --steps->pending_count * sizeof(beat));
	steps->pending[steps->pending_count++] = beat;

	bool good = gait_plausible(&steps->cadence, steps->walking) && is_strong(steps, &beat);
	bool in_doubt = !steps->walking && vec3_within(steps->cadence.loop, CLEAR_LOOP);
	unsigned int enough = in_doubt ? CONFIDENCE_WITHOUT_LOOP : CONFIDENCE_TO_BEGIN;

	steps->usual_strength += STRENGTH_WEIGHT * (beat.strength - steps->usual_strength);
	if (good)
		steps->confidence = MIN(steps->confidence + 1, enough);
	else
		steps->confidence -= MIN(steps->confidence, DOUBT_PER_BAD_BEAT);

	if (steps->confidence == enough)
		steps->walking = true;
	else if (!steps->confidence)
		steps->walking = false;
	return good && steps->walking;
}

static bool take_tick(struct steps *steps, int64_t time_ns, struct vec3 acceleration)
{
	cadence_update(&steps->cadence, acceleration);

	float wave = steps->cadence.wave;

	if (!steps->rising && time_ns - steps->peak.time_ns > PAUSE_NS) {
		steps->walking = false;
		steps->confidence = 0;
	}
	if (wave > (steps->rising ? steps->peak.strength : BEAT_THRESHOLD)) {
		steps->peak = (struct step_beat){ time_ns, wave };
		steps->rising = true;
	} else if (steps->rising && wave < 0) {
		steps->rising = false;
		return take_beat(steps, steps->peak);
	}
	return false;
}

static void begin(struct steps *steps, struct vec3 acceleration)
{
	*steps = (struct steps){
		.count = steps->count,
		.clock = steps->clock,
		.peak.time_ns = steps->clock.last_ns,
	};
	cadence_init(&steps->cadence, acceleration);
}

unsigned int steps_update(struct steps *steps, int64_t time_ns, struct vec3 acceleration)
{
	if (!vec3_within(acceleration, ACCELERATION_MAX))
		return 0;

	float left_s = sample_clock_advance(&steps->clock, time_ns);
	bool confirmed = false;

	if (left_s < 0) {
		begin(steps, acceleration);
		return 0;
	}

	/* Each tick gets the mean over its span, so that vibration does not alias into a rhythm. */
	while (steps->tick_filled_s + left_s >= CADENCE_TICK_S) {
		float part_s = CADENCE_TICK_S - steps->tick_filled_s;
		struct vec3 sum = vec3_add_scaled(steps->sum, acceleration, part_s);

		left_s -= part_s;
		steps->sum = (struct vec3){ 0 };
		steps->tick_filled_s = 0;
		confirmed |= take_tick(steps, time_ns - (int64_t)(left_s * 1e9f),
				       vec3_scale(sum, 1 / CADENCE_TICK_S));
	}
	steps->sum = vec3_add_scaled(steps->sum, acceleration, left_s);
	steps->tick_filled_s += left_s;
	return confirmed ? count_pending(steps) : 0;
}
