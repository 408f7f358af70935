/*
 * Every crest of the cadence's wave is a beat. Beats become steps once their strides have given
 * enough evidence of a walk.
 */
#include "motion/gestures/steps.h"

#include <string.h>

#include "motion/gestures/gait.h"

/* Physics: three times the noise of an accelerometer, in m/s²; and longer than any step. */
#define BEAT_THRESHOLD 0.1f
#define PAUSE_NS (2 * NS_PER_S)

/* Tuned: the evidence that begins a walk, which is also the most that a walk keeps in hand. */
#define CONFIDENCE_TO_BEGIN 8.5f
/* Tuned: beats without a loop may be a swinging arm's or a shaking hand's, which tires sooner. */
#define CLEAR_LOOP 0.47f
#define CONFIDENCE_WITHOUT_LOOP 13.f
/* Tuned: with this much evidence behind them, weak beats do not break the start of a walk. */
#define PROMISING 2.f
/* Tuned: the first strides of a walk give no evidence yet. So many beats before any are kept. */
#define LEAD_IN_BEATS 17

/* Tuned: a beat belongs to a walk if it is this strong and comes this soon, beside the usual. */
#define WEAKEST_SHARE 0.25f
#define LATEST_SHARE 2.3f
#define STRENGTH_WEIGHT 0.25f
#define FLUCTUATION_WEIGHT 0.21f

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
	       (beat[-1].promising || is_strong(steps, &beat[-1]) ||
		(index > 1 && is_strong(steps, &beat[-2])));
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

static void keep_pending(struct steps *steps, unsigned int most)
{
	if (steps->pending_count <= most)
		return;
	memmove(steps->pending, steps->pending + steps->pending_count - most,
		most * sizeof(*steps->pending));
	steps->pending_count = most;
}

/* Returns whether the beat is a step for sure. */
static bool take_beat(struct steps *steps, struct step_beat beat, const struct stride *stride)
{
	keep_pending(steps, steps->confidence > 0 ? STEPS_MAX_PENDING - 1 : LEAD_IN_BEATS);
	steps->pending[steps->pending_count++] = beat;

	float change = fabsf(beat.strength - steps->usual_strength) /
		       MAX(beat.strength, steps->usual_strength);

	steps->fluctuation += FLUCTUATION_WEIGHT * (change - steps->fluctuation);

	float evidence = is_strong(steps, &beat)
				 ? gait_evidence(stride, steps->fluctuation, steps->walking)
				 : GAIT_IMPOSSIBLE;
	bool in_doubt = !steps->walking && stride->loop < CLEAR_LOOP;
	float enough = in_doubt ? CONFIDENCE_WITHOUT_LOOP : CONFIDENCE_TO_BEGIN;

	steps->usual_strength += STRENGTH_WEIGHT * (beat.strength - steps->usual_strength);
	steps->confidence = CLAMP(steps->confidence + evidence, 0, enough);
	steps->pending[steps->pending_count - 1].promising =
		!steps->walking && steps->confidence >= PROMISING;
	if (steps->confidence >= enough)
		steps->walking = true;
	else if (steps->confidence <= 0)
		steps->walking = false;
	return steps->walking && evidence > 0;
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
		struct stride stride = stride_measure(&steps->cadence);

		steps->rising = false;
		return take_beat(steps, steps->peak, &stride);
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
