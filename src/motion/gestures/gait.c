/*
 * A stride earns evidence for being even, two-legged, looped, strong and sharp, and loses it for
 * going beyond what a body can do or for looking like a turn of the pedals. No limit is sharp: a
 * gait that is odd in one way takes longer to be believed, and is then counted whole.
 */
#include "motion/gestures/gait.h"

/* Tuned: the evidence of a stride with none of the signs, and what each sign adds at most. */
#define DOUBT 4.3f
#define FOR_REGULARITY 1.8f
#define FOR_EXACTNESS 1.2f
#define FOR_LOOP 4.6f
#define FOR_VIGOUR 2.3f
#define FOR_SHARPNESS 1.6f
#define FOR_ALTERNATION 3.2f
#define FOR_STEADINESS 0.92f
#define FOR_GOING_ON 1.1f
/* Tuned: where those signs are complete. Roads shake a seat by less than this vigour, in m/s². */
#define EXACT 0.92f
#define FULL_ALTERNATION 0.14f
#define FULL_FLUCTUATION 0.13f
#define FULL_LOOP 0.68f
#define FULL_VIGOUR 2.4f
#define FULL_SHARPNESS 0.53f

/* Tuned: the evidence that is lost at twice a limit. */
#define PER_EXCESS 4.6f
/* Tuned: how far a phone turns from one stride to the next, and how much more at a corner. */
#define MOST_TURN_DEGREES 14.f
#define CORNER_FACTOR 1.7f
/* Tuned: the phone's own swing on a leg or an arm is included. */
#define MOST_RISE_M 0.07f
#define MOST_SWAY_M 0.21f
#define MOST_SWAY_PER_RISE 12.f
#define LEAST_RISE_M 0.002f
/* Physics: quicker steps are a run, which cannot be done softly. */
#define RUNNING_STEP_S 0.38f
#define RUNNING_RISE_M 0.01f
/* Physics: a body's mean acceleration is 1 g, and a swinging limb adds its centripetal part. */
#define WEIGHT_ERROR 0.12f
#define WEIGHT_PER_VIGOUR 0.05f
/* Tuned: a phone that turns within the stride seems lighter, by this share of that. */
#define WEIGHT_LOSS_SHARE 0.17f
/* Physics: a body drops no faster than it falls; a swinging arm adds as much again. */
#define MOST_DROP (2 * STANDARD_GRAVITY)

/* Physics: pedals turn at up to 100 a minute, and lift a pocket by 2 cm RMS or more. */
#define CRANK_S 0.6f
#define CRANK_RISE_M 0.02f
/* Tuned: the evidence that a sure turn of the pedals loses. */
#define AGAINST_PEDALLING 6.f

/* 0 at `from`, 1 at `to`, and no more or less beyond them. */
static float ramp(float value, float from, float to)
{
	return CLAMP((value - from) / (to - from), 0, 1);
}

static float ratio(float a, float b)
{
	return a / fmaxf(b, 1e-6f);
}

static float excess(float value, float limit)
{
	return fmaxf(ratio(value, limit) - 1, 0);
}

/* The overtones of a foot's strike. */
static float sharpness(const struct stride *stride)
{
	return hypotf(stride->harmonics[2].whole, stride->harmonics[3].whole);
}

static float signs_of_walking(const struct stride *stride, float fluctuation)
{
	return FOR_REGULARITY * stride->regularity +
	       FOR_EXACTNESS * ramp(stride->regularity, EXACT - 0.2f, EXACT) +
	       FOR_LOOP * ramp(stride->loop, 0, FULL_LOOP) +
	       FOR_ALTERNATION * ramp(stride->alternation, -FULL_ALTERNATION, FULL_ALTERNATION) +
	       FOR_STEADINESS * ramp(fluctuation, FULL_FLUCTUATION, FULL_FLUCTUATION / 3) +
	       FOR_VIGOUR * ramp(stride->vigour, FULL_VIGOUR / 2, FULL_VIGOUR) +
	       FOR_SHARPNESS * ramp(sharpness(stride), FULL_SHARPNESS / 2, FULL_SHARPNESS) - DOUBT;
}

static float beyond_a_body(const struct stride *stride, bool walking)
{
	float most_turn = RADIANS(MOST_TURN_DEGREES) * (walking ? CORNER_FACTOR : 1);
	float least_rise_m = stride->step_s < RUNNING_STEP_S ? RUNNING_RISE_M : LEAST_RISE_M;
	float swing =
		(stride->weight > 1 ? 1 : WEIGHT_LOSS_SHARE) * WEIGHT_PER_VIGOUR * stride->vigour;

	return excess(stride->turn, most_turn) + excess(stride->rise_m, MOST_RISE_M) +
	       excess(stride->sway_m, MOST_SWAY_M) +
	       excess(stride->sway_m, MOST_SWAY_PER_RISE * stride->rise_m) +
	       excess(least_rise_m, stride->rise_m) +
	       excess(fabsf(stride->weight - 1), WEIGHT_ERROR + swing) +
	       excess(STANDARD_GRAVITY - stride->lightest, MOST_DROP);
}

/*
 * From 0 to 1. A pedalling thigh goes up and down along one line, once for each turn of the crank,
 * and strikes nothing. The cadence may have taken that turn for a step or for a stride. The ramps
 * are tuned.
 */
static float pedalling(const struct stride *stride)
{
	const struct harmonic *once = &stride->harmonics[0], *twice = &stride->harmonics[1];

	/* Slow walkers take short steps and hardly rise, and on stairs the two legs differ. */
	float as_step = ramp(stride->step_s, 0.95f * CRANK_S, 1.05f * CRANK_S) *
			ramp(stride->rise_m, 0.8f * CRANK_RISE_M, 1.1f * CRANK_RISE_M) *
			ramp(ratio(once->whole, twice->whole), 0.5f, 0.3f);
	/* On foot the body rises twice in a stride, and only a runner is ever weightless. */
	float lift_m = once->upward * square(stride->step_s / PI);
	float as_stride = ramp(ratio(once->upward, twice->upward), 1, 1.5f) *
			  ramp(lift_m, 0.5f * CRANK_RISE_M, CRANK_RISE_M) *
			  ramp(stride->lightest, 0, 2) *
			  ramp(ratio(sharpness(stride), once->whole), 0.5f, 0.3f);

	return fmaxf(as_step, as_stride) * ramp(stride->loop, 0.5f, 0.3f);
}

float gait_evidence(const struct stride *stride, float fluctuation, bool walking)
{
	/* However clear the signs, they do not make up for what no body can do. */
	float evidence = fminf(signs_of_walking(stride, fluctuation) + (walking ? FOR_GOING_ON : 0),
			       2 * GAIT_SURE);

	evidence -= PER_EXCESS * beyond_a_body(stride, walking);
	evidence -= AGAINST_PEDALLING * pedalling(stride);
	return CLAMP(evidence, GAIT_IMPOSSIBLE, GAIT_SURE);
}
