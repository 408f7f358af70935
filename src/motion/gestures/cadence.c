#include "motion/gestures/cadence.h"

/* Tuned, like all that follow: where the rhythm starts, and how narrow its filters are. */
#define USUAL_STEP_TICKS 28
#define CANDIDATE_Q 2.5f
#define TUNED_Q 1.f

/* Where no stride is like the last, the strongest bounce still draws the rhythm, slowly. */
#define LEAST_REGULARITY 0.1f

/* Weights of a new tick. The first blunts heel strikes, which never line up to the tick. */
#define SMOOTHING (CADENCE_TICK_S / 0.06f)
#define MEMORY (CADENCE_TICK_S / 1.5f)
#define RETUNING (CADENCE_TICK_S / 0.2f)
#define LOOP_MEMORY (CADENCE_TICK_S / 5.f)

#define LOOP_NOISE 0.1f /* m/s² */

/* A state-variable filter, which can be retuned while it runs. Its gain at the centre is 1. */
static float band_pass(struct band_pass *filter, float input, float period_ticks, float q)
{
	float rate = 2 * PI / period_ticks;

	filter->low += rate * filter->band;
	filter->band += rate * (input - filter->low - filter->band / q);
	return filter->band / q;
}

/* Keeps what goes with the present rhythm. */
static float tune(const struct cadence *cadence, struct band_pass stages[static 2], float input)
{
	for (size_t i = 0; i < 2; i++)
		input = band_pass(&stages[i], input, cadence->step_ticks, TUNED_Q);
	return input;
}

void cadence_init(struct cadence *cadence, struct vec3 acceleration)
{
	*cadence = (struct cadence){
		.step_ticks = USUAL_STEP_TICKS,
		.mean_length = vec3_length(acceleration),
	};
	for (size_t i = 0; i < CADENCE_HISTORY; i++)
		cadence->history[i] = acceleration;
}

/* Returns the duration of a step, in ticks, that explains the recent past best. */
static unsigned int rate_candidates(struct cadence *cadence, float bounce)
{
	struct vec3 now = cadence_past(cadence, 0);
	unsigned int best = USUAL_STEP_TICKS;
	float best_score = 0, total = 1e-4f;

	cadence->regularity = 0;
	for (unsigned int ticks = 1; ticks <= CADENCE_MAX_TICKS; ticks++) {
		struct vec3 change = vec3_sub(now, cadence_past(cadence, 2 * ticks));
		float *mismatch = &cadence->mismatch[ticks];

		*mismatch += MEMORY * (vec3_length_squared(change) - *mismatch);
		total += *mismatch;
		if (ticks < CADENCE_MIN_TICKS)
			continue;

		/* Measured against the shorter lags, so that a slow drift is no rhythm. */
		float regularity = MAX(1 - *mismatch * (float)ticks / total, LEAST_REGULARITY);
		struct cadence_candidate *candidate =
			&cadence->candidates[ticks - CADENCE_MIN_TICKS];
		float wave = band_pass(&candidate->filter, bounce, (float)ticks, CANDIDATE_Q);

		candidate->power += MEMORY * (square(wave) - candidate->power);
		if (candidate->power * regularity > best_score) {
			best_score = candidate->power * regularity;
			best = ticks;
			cadence->regularity = regularity;
		}
	}
	return best;
}

/*
 * A body vaults over each leg: it is slowest where it is highest, so the acceleration goes round an
 * upright loop, the same way with every step, however soft or uneven. The jolts of a ride go round
 * either way, and shaking goes to and fro.
 */
static void follow_loop(struct cadence *cadence)
{
	struct vec3 now = cadence_past(cadence, 0), up = vec3_normalize(now);
	unsigned int half_step = (unsigned int)(cadence->step_ticks / 2 + 0.5f);
	float waves[3], delayed[3];

	vec3_store(vec3_sub(now, cadence_past(cadence, half_step)), waves);
	for (size_t axis = 0; axis < 3; axis++) {
		waves[axis] = tune(cadence, cadence->tuned_axes[axis], waves[axis]);
		delayed[axis] = cadence->tuned_axes[axis][1].low / TUNED_Q; /* by a quarter step */
	}

	struct vec3 a = vec3_load(waves), b = vec3_load(delayed), area = vec3_cross(a, b);
	float power = (vec3_length_squared(a) + vec3_length_squared(b)) / 2 + square(LOOP_NOISE);

	area = vec3_add_scaled(area, up, -vec3_dot(area, up));
	cadence->loop = vec3_mix(cadence->loop, vec3_scale(area, 1 / power), LOOP_MEMORY);
}

void cadence_update(struct cadence *cadence, struct vec3 acceleration)
{
	struct vec3 smooth = vec3_mix(cadence_past(cadence, 0), acceleration, SMOOTHING);
	float bounce = vec3_length(smooth) - cadence->mean_length;

	cadence->history[++cadence->tick % CADENCE_HISTORY] = smooth;
	cadence->mean_length += MEMORY * bounce;

	float best = (float)rate_candidates(cadence, bounce);

	cadence->step_ticks +=
		RETUNING * square(cadence->regularity) * (best - cadence->step_ticks);

	/* Adding the step before cancels whatever differs between the left leg and the right. */
	struct vec3 before = cadence_past(cadence, (unsigned int)(cadence->step_ticks + 0.5f));

	cadence->wave = tune(cadence, cadence->tuned,
			     (bounce + vec3_length(before) - cadence->mean_length) / 2);
	follow_loop(cadence);
}
