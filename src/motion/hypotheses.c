#include "motion/hypotheses.h"

/*
 * Tuned on recordings. No model describes a disturbed place well, so a few seconds there must not
 * decide: evidence is weighted, and the magnetometer's counts only up to a rate per second.
 */
#define INERTIAL_WEIGHT 0.38f
#define MAGNETIC_WEIGHT 0.6f
#define EVIDENCE_RATE 0.38f
#define CLEAN_EVIDENCE_RATE 2.5f
#define CLEAN 0.3f /* µT */
#define WOBBLE_WEIGHT 0.3f
#define WOBBLE_RATE 4.5f

/* Tuned on recordings: how far a score may fall below its prior. */
#define START_MARGIN 2.f
#define CHANGE_MARGIN 1.f

/* Tuned on recordings. Seconds are those of movement. */
#define PATIENCE 6.5f	 /* s for which no hypothesis of the start is given up */
#define LEAD_MEMORY 28.f /* s */
#define DISTURBED 12.f	 /* µT */

/* Tuned on simulations. */
#define SETTLED_SECONDS 3.f
#define RESTING_TIME 0.2f /* how much a second at rest counts for a leader */
#define MERGE_SECONDS 2.f

/* By definition, to bound the cost: only the start has more hypotheses. */
#define LASTING_MAX 3

void hypotheses_clear(struct hypotheses *hypotheses)
{
	hypotheses->count = 0;
	hypotheses->seconds = 0;
}

bool hypotheses_disturbed(const struct hypotheses *hypotheses)
{
	return !vec3_within(field_model_disturbance(hypotheses_leader(hypotheses)), DISTURBED);
}

bool hypotheses_settled(const struct hypotheses *hypotheses)
{
	return hypotheses->all[0].lead_seconds > SETTLED_SECONDS;
}

static void drop(struct hypotheses *hypotheses, int index)
{
	if (index != --hypotheses->count)
		hypotheses->all[index] = hypotheses->all[hypotheses->count];
}

static float prospects(const struct hypothesis *hypothesis)
{
	return hypothesis->score - hypothesis->floor + hypothesis->lead_seconds;
}

static struct hypothesis *make_room(struct hypotheses *hypotheses, int most)
{
	struct hypothesis *weakest = &hypotheses->all[1];

	if (hypotheses->count < most)
		return &hypotheses->all[hypotheses->count++];
	for (int i = 2; i < hypotheses->count; i++) {
		if (prospects(&hypotheses->all[i]) < prospects(weakest))
			weakest = &hypotheses->all[i];
	}
	return !weakest->change || prospects(weakest) < CHANGE_MARGIN ? weakest : NULL;
}

void hypotheses_add(struct hypotheses *hypotheses, const struct field_model *model, float log_prior,
		    int change)
{
	struct hypothesis *added;

	for (int i = 0; change && i < hypotheses->count; i++) {
		if (hypotheses->all[i].change == change)
			return;
	}
	added = make_room(hypotheses, change ? LASTING_MAX : HYPOTHESES_MAX);
	if (!added)
		return;
	added->model = *model;
	added->score = log_prior;
	added->floor = log_prior - (change ? CHANGE_MARGIN : START_MARGIN);
	added->age = added->lead_seconds = 0;
	added->change = change;
}

void hypotheses_rank(struct hypotheses *hypotheses)
{
	struct hypothesis *all = hypotheses->all;
	int best = 0;

	for (int i = 1; i < hypotheses->count; i++) {
		if (all[i].score > all[best].score)
			best = i;
	}
	if (best) {
		struct hypothesis former = all[0];

		all[0] = all[best];
		all[best] = former;
	}
	for (int i = hypotheses->count - 1; i >= 0; i--)
		all[i].score -= all[0].score;
	all[0].floor = -START_MARGIN;
	all[0].change = 0;
}

/* Unless it was made to fit just now, a hypothesis does not leave so little disturbance by luck. */
static float evidence_rate(const struct hypothesis *hypothesis, const struct hypothesis *better)
{
	bool clean = vec3_within(field_model_disturbance(&better->model), CLEAN);

	return clean && !hypothesis->change ? CLEAN_EVIDENCE_RATE : EVIDENCE_RATE;
}

/* At rest every model can explain the magnetometer's one reading, and it is no evidence. */
static void score(struct hypotheses *hypotheses, const struct field_step *step)
{
	float seconds = step->strapdown->interval.seconds;
	float moved = seconds * step->report->activity;
	float wobble_limit = WOBBLE_RATE * moved;
	struct field_evidence leader = { 0 };

	for (int i = 0; i < hypotheses->count; i++) {
		struct hypothesis *hypothesis = &hypotheses->all[i];
		struct field_evidence evidence = field_model_step(&hypothesis->model, step);
		float mean, wobble, limit;

		if (i == 0)
			leader = evidence;
		mean = MAGNETIC_WEIGHT * (evidence.mean - leader.mean);
		wobble = WOBBLE_WEIGHT * (evidence.wobble - leader.wobble);
		limit = moved * evidence_rate(hypothesis, mean > 0 ? hypothesis : hypotheses->all);
		hypothesis->score += CLAMP(mean, -limit, limit) +
				     CLAMP(wobble, -wobble_limit, wobble_limit) +
				     INERTIAL_WEIGHT * (evidence.inertial - leader.inertial);
		hypothesis->age += seconds;
	}
	for (int i = hypotheses->count - 1; i >= 0; i--) {
		const struct hypothesis *hypothesis = &hypotheses->all[i];

		if (!field_model_sound(&hypothesis->model) || !isfinite(hypothesis->score))
			drop(hypotheses, i);
	}
}

/* The longest leader is kept in reserve: the magnet may go away again. */
static void keep_longest_leader(struct hypotheses *hypotheses, float seconds)
{
	struct hypothesis *all = hypotheses->all, *longest = all;

	if (!hypotheses_disturbed(hypotheses))
		all[0].lead_seconds += seconds;
	for (int i = 0; i < hypotheses->count; i++) {
		all[i].lead_seconds *= 1 - seconds / LEAD_MEMORY;
		if (all[i].lead_seconds > longest->lead_seconds)
			longest = &all[i];
	}
	if (longest->lead_seconds > SETTLED_SECONDS)
		longest->score = MAX(longest->score, longest->floor);
}

static void prune(struct hypotheses *hypotheses)
{
	struct hypothesis *leader = hypotheses->all;

	for (int i = hypotheses->count - 1; i > 0; i--) {
		struct hypothesis *other = &hypotheses->all[i];

		if (!other->change && hypotheses->seconds < PATIENCE)
			other->score = MAX(other->score, other->floor);
		if (other->score < other->floor) {
			drop(hypotheses, i);
		} else if (other->age > MERGE_SECONDS &&
			   field_model_covers(&leader->model, &other->model)) {
			leader->lead_seconds = MAX(leader->lead_seconds, other->lead_seconds);
			drop(hypotheses, i);
		}
	}
}

bool hypotheses_step(struct hypotheses *hypotheses, const struct field_step *step)
{
	float seconds = step->strapdown->interval.seconds;
	float moved = seconds * step->report->activity;

	score(hypotheses, step);
	if (!hypotheses->count)
		return false;
	hypotheses_rank(hypotheses);

	hypotheses->seconds += moved;
	keep_longest_leader(hypotheses, MAX(moved, RESTING_TIME * seconds));
	prune(hypotheses);
	return true;
}
