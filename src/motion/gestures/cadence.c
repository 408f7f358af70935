#include "motion/gestures/cadence.h"

#define USUAL_STEP_TICKS 28
#define CANDIDATE_Q 2.5f
#define TUNED_Q 1.f

/* Weights of a new tick. The first blunts heel strikes, which never line up to the tick. */
#define SMOOTHING (CADENCE_TICK_S / 0.06f)
#define MEMORY (CADENCE_TICK_S / 1.5f)
#define RETUNING (CADENCE_TICK_S / 0.2f)

/* A state-variable filter, which can be retuned while it runs. Its gain at the centre is 1. */
static float band_pass(struct band_pass *filter, float input, float period_ticks, float q)
{
	float rate = 2 * PI / period_ticks;

	filter->low += rate * filter->band;
	filter->band += rate * (input - filter->low - filter->band / q);
	return filter->band / q;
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
		float regularity = 1 - *mismatch * (float)ticks / total;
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

	cadence->wave = (bounce + vec3_length(before) - cadence->mean_length) / 2;
	for (size_t i = 0; i < ARRAY_SIZE(cadence->tuned); i++)
		cadence->wave =
			band_pass(&cadence->tuned[i], cadence->wave, cadence->step_ticks, TUNED_Q);
}
