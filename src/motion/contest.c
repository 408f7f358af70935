#include "motion/contest.h"

/*
 * No model describes a disturbed place well, so a few seconds there must not decide. Evidence
 * counts only up to these rates, per second of movement; the early one fades with maturity.
 */
#define EVIDENCE_RATE 0.8f
#define EARLY_EVIDENCE_RATE 2.5f
#define EARLY_SECONDS 5.f

/* Logarithms of odds. */
#define HOPELESS 10.f
#define RIVAL_MARGIN 3.f
#define VETERAN_MARGIN 7.f
#define UNEARTHLY 10.f

#define DISTURBED 4.f	   /* µT */
#define SLOW_TIME 0.2f	   /* how much a second counts that is disturbed, or at rest */
#define TENURE_MEMORY 20.f /* s */
#define TENURE_SETTLED 3.f
#define MERGE_AGE 2.f
#define ROUGHNESS_MEMORY 15.f /* s */
#define ROUGHNESS_START 1.5f  /* µT */
#define ROUGHNESS_MAX 5.f

void contest_clear(struct contest *contest)
{
	contest->count = 0;
	contest->maturity = 0;
	contest->roughness = square(ROUGHNESS_START);
}

bool contest_disturbed(const struct contest *contest)
{
	return !vec3_within(field_model_disturbance(&contest->candidates[0].model), DISTURBED);
}

bool contest_settled(const struct contest *contest)
{
	return contest->candidates[0].tenure > TENURE_SETTLED;
}

static void drop(struct contest *contest, int index)
{
	if (index != --contest->count)
		contest->candidates[index] = contest->candidates[contest->count];
}

static float prospects(const struct candidate *candidate)
{
	return candidate->score - candidate->floor + candidate->tenure;
}

static struct candidate *make_room(struct contest *contest)
{
	struct candidate *weakest = &contest->candidates[1];

	if (contest->count < CONTEST_CANDIDATES)
		return &contest->candidates[contest->count++];
	for (int i = 2; i < CONTEST_CANDIDATES; i++) {
		if (prospects(&contest->candidates[i]) < prospects(weakest))
			weakest = &contest->candidates[i];
	}
	return weakest;
}

static struct field_model *enter(struct contest *contest, const struct field_model *model,
				 float score, float floor)
{
	struct candidate *candidate = make_room(contest);

	*candidate = (struct candidate){ *model, score, floor };
	return &candidate->model;
}

struct field_model *contest_enter(struct contest *contest, const struct field_model *model,
				  float handicap)
{
	return enter(contest, model, -handicap, -HOPELESS);
}

struct field_model *contest_enter_rival(struct contest *contest, float handicap)
{
	return enter(contest, &contest->candidates[0].model, -handicap, -handicap - RIVAL_MARGIN);
}

void contest_elect(struct contest *contest)
{
	struct candidate *candidates = contest->candidates;
	int best = 0;

	for (int i = 1; i < contest->count; i++) {
		if (candidates[i].score > candidates[best].score)
			best = i;
	}
	if (best) {
		struct candidate former = candidates[0];

		candidates[0] = candidates[best];
		candidates[best] = former;
	}
	for (int i = contest->count - 1; i >= 0; i--)
		candidates[i].score -= candidates[0].score;
	candidates[0].floor = -HOPELESS;
}

/* At rest every model can explain the one reading, and nothing counts as evidence. */
static void score(struct contest *contest, const struct field_step *step)
{
	float seconds = step->strapdown->interval.seconds;
	float rate = EVIDENCE_RATE + EARLY_EVIDENCE_RATE * expf(-contest->maturity / EARLY_SECONDS);
	float limit = rate * seconds * step->report->activity;
	float likelihoods[CONTEST_CANDIDATES] = { 0 };
	int count = contest->count;
	float best = -INFINITY;

	for (int i = 0; i < count; i++) {
		struct field_model *model = &contest->candidates[i].model;

		likelihoods[i] = field_model_step(model, step);
		if (!vec3_within(field_model_field(model), EARTH_FIELD_MAX))
			likelihoods[i] -= UNEARTHLY;
		best = fmaxf(best, likelihoods[i]);
	}
	for (int i = count - 1; i >= 0; i--) {
		struct candidate *candidate = &contest->candidates[i];

		candidate->score += fmaxf(likelihoods[i] - best, -limit);
		candidate->age += seconds;
		if (!field_model_sound(&candidate->model))
			drop(contest, i);
	}
}

/* Whoever has led longest is kept in reserve: the magnet may go away again. */
static void keep_veteran(struct contest *contest, float seconds)
{
	struct candidate *candidates = contest->candidates, *veteran = candidates;

	if (!contest_disturbed(contest))
		candidates[0].tenure += seconds;
	for (int i = 0; i < contest->count; i++) {
		candidates[i].tenure *= 1 - seconds / TENURE_MEMORY;
		if (candidates[i].tenure > veteran->tenure)
			veteran = &candidates[i];
	}
	if (veteran->tenure > TENURE_SETTLED)
		veteran->score = MAX(veteran->score, -VETERAN_MARGIN);
}

static void prune(struct contest *contest)
{
	struct candidate *leader = contest->candidates;

	for (int i = contest->count - 1; i > 0; i--) {
		const struct candidate *candidate = &contest->candidates[i];

		if (candidate->score < candidate->floor) {
			drop(contest, i);
		} else if (candidate->age > MERGE_AGE &&
			   field_model_covers(&leader->model, &candidate->model)) {
			leader->tenure = MAX(leader->tenure, candidate->tenure);
			drop(contest, i);
		}
	}
}

void contest_step(struct contest *contest, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest)
{
	float seconds = strapdown->interval.seconds;
	float moved = seconds * report->activity;
	float unrest;

	score(contest, &(struct field_step){ strapdown, report, contest->roughness, at_rest });
	if (!contest->count)
		return;
	contest_elect(contest);

	unrest = MIN(contest->candidates[0].model.unrest, square(ROUGHNESS_MAX));
	contest->roughness += (unrest - contest->roughness) * smoothing(moved, ROUGHNESS_MEMORY);
	contest->maturity += contest_disturbed(contest) ? SLOW_TIME * moved : moved;
	keep_veteran(contest, MAX(moved, SLOW_TIME * seconds));
	prune(contest);
}
