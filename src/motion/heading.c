#include "motion/heading.h"

/* The Earth's field, in µT. */
#define STRENGTH_TYPICAL 45.f
#define STRENGTH_RANGE 20.f
#define HORIZONTAL_TYPICAL 24.f
#define HORIZONTAL_PRIOR 9.f
#define VERTICAL_START 20.f

/* Standard deviations with which candidates begin, in µT or rad/s. */
#define GOOD_IRON 0.4f
#define FAIR_IRON 4.f
#define NEW_IRON 30.f
#define UNKNOWN_IRON 60.f
#define GOOD_BIAS 0.005f
#define NEW_FIELD 13.f
#define UNKNOWN_FIELD 30.f
#define FRESH_BIAS 0.01f

/* How unlikely each candidate is when it begins, as the logarithm of its odds. */
#define ODDS_FAIR 1.f
#define ODDS_UNCALIBRATED 4.5f
#define ODDS_STALE 8.f /* the same, once a calibration is known */
#define ODDS_NEW_IRON 3.f
#define ODDS_NEW_FIELD 5.5f
#define ODDS_FRESH 7.f
#define ODDS_BY_TENURE 1.8f
#define ODDS_HOPELESS 10.f
#define ODDS_VETERAN 7.f
#define ODDS_MARGIN 2.5f /* that a rival may lose before it is given up */

/*
 * No model describes a disturbed place well, so a few seconds there must not decide. Evidence
 * counts only up to these rates, per second of movement; the early one fades after the start.
 */
#define EVIDENCE_RATE 0.8f
#define EARLY_EVIDENCE_RATE 2.5f
#define EARLY_SECONDS 6.f
#define BLEND 0.5f /* the share of the scores that weighs the candidates' headings */

#define DISTURBED 3.5f /* µT */
#define CALM 20.f      /* µT of change in an interval */
#define CHALLENGE_SECONDS 2.f
#define TENURE_MEMORY 20.f /* s */
#define RESTING_TENURE 0.2f
#define VETERAN_TENURE 3.f
#define ROUGHNESS_MEMORY 15.f /* s */
#define ROUGHNESS_START 1.5f  /* µT */
#define ROUGHNESS_MAX 5.f
#define TURNED_SECONDS 3.f
#define TURNED_MATCH 2.f  /* µT */
#define ERROR_FLOOR 0.05f /* rad: north indoors is rarely truer */
#define ERROR_FACTOR 2.f

void heading_init(struct heading *heading)
{
	*heading = (struct heading){ 0 };
	heading_assume(heading, &MAG_CALIBRATION_NONE, INFINITY);
}

static enum motion_accuracy rate_iron(float error)
{
	if (error < 3)
		return MOTION_ACCURACY_HIGH;
	if (error < 6)
		return MOTION_ACCURACY_MEDIUM;
	return error < 60 ? MOTION_ACCURACY_LOW : MOTION_ACCURACY_UNRELIABLE;
}

void heading_assume(struct heading *heading, const struct mag_calibration *calibration, float error)
{
	heading->calibration = *calibration;
	heading->iron_error = error;
	heading->accuracy = MIN(rate_iron(error), MOTION_ACCURACY_LOW);
	heading_stop(heading);
}

void heading_stop(struct heading *heading)
{
	heading->count = 0;
	heading->drift = 0;
	heading->error = PI;
}

static void drop(struct heading *heading, int index)
{
	heading->candidates[index] = heading->candidates[--heading->count];
}

/* Makes room, if need be, by giving up the rival that is closest to its floor. */
static struct field_model *add(struct heading *heading, const struct field_model *model, float odds,
			       float floor)
{
	struct heading_candidate *candidates = heading->candidates;
	int slot = heading->count;

	if (slot == HEADING_CANDIDATES) {
		slot = 1;
		for (int i = 2; i < HEADING_CANDIDATES; i++) {
			if (candidates[i].score - candidates[i].floor + candidates[i].tenure <
			    candidates[slot].score - candidates[slot].floor +
				    candidates[slot].tenure)
				slot = i;
		}
	} else {
		heading->count++;
	}
	candidates[slot].model = *model;
	candidates[slot].score = -odds;
	candidates[slot].floor = -floor;
	candidates[slot].age = 0;
	candidates[slot].tenure = 0;
	return &candidates[slot].model;
}

static struct field_model *add_rival(struct heading *heading, float odds)
{
	return add(heading, &heading->candidates[0].model, odds, odds + ODDS_MARGIN);
}

/* Either the calibration so far holds, or there is none and the readings came calibrated. */
static void start_calibrated(struct heading *heading, const struct field_model *blank,
			     struct vec3 field)
{
	bool known = isfinite(heading->iron_error);
	float error = known ? heading->iron_error / sqrtf(3) : 0;
	float excess = fabsf(vec3_length(field) - STRENGTH_TYPICAL) - STRENGTH_RANGE;
	float odds = square(MAX(excess, 0) / 8);
	struct field_model *model;

	if (odds > ODDS_UNCALIBRATED + ODDS_HOPELESS)
		return;
	model = add(heading, blank, odds, ODDS_HOPELESS);
	field_model_set_field(model, field, UNKNOWN_FIELD);
	field_model_set_iron(model, heading->calibration.hard_iron, MAX(error, GOOD_IRON));
	/* A system that calibrates one sensor calibrates both. */
	if (!known)
		field_model_trust_gyroscope(model, GOOD_BIAS);

	model = add(heading, blank, odds + ODDS_FAIR, ODDS_HOPELESS);
	field_model_set_field(model, field, UNKNOWN_FIELD);
	field_model_set_iron(model, heading->calibration.hard_iron, error + FAIR_IRON);
}

/* The drift of the field is linear only near the truth, so north is tried in four directions. */
static void start_uncalibrated(struct heading *heading, const struct field_model *blank,
			       const struct strapdown *strapdown)
{
	float odds = isfinite(heading->iron_error) ? ODDS_STALE : ODDS_UNCALIBRATED;

	for (int i = 0; i < 4; i++) {
		struct field_model *model = add(heading, blank, odds, ODDS_HOPELESS);
		struct vec3 north = vec3(0, HORIZONTAL_TYPICAL, -VERTICAL_START);

		field_model_set_field(model, quat_rotate(quat_from_yaw((float)i * PI / 2), north),
				      HORIZONTAL_PRIOR);
		field_model_blame_iron(model, strapdown, UNKNOWN_IRON);
	}
}

/* Puts the best candidate first, with a score of 0. */
static void elect(struct heading *heading)
{
	struct heading_candidate *candidates = heading->candidates;
	int best = 0;

	for (int i = 1; i < heading->count; i++) {
		if (candidates[i].score > candidates[best].score)
			best = i;
	}
	if (best) {
		struct heading_candidate former = candidates[0];

		candidates[0] = candidates[best];
		candidates[best] = former;
	}
	for (int i = heading->count - 1; i >= 0; i--)
		candidates[i].score -= candidates[0].score;
	candidates[0].floor = -ODDS_HOPELESS;
}

/* The weighted mean has the least squared error, and does not jump when the lead changes. */
static void blend(struct heading *heading)
{
	const struct heading_candidate *candidates = heading->candidates;
	float lead = field_model_heading(&candidates[0].model);
	float east = 0, north = 0, drift = 0, total = 0, variance = 0, total_odds = 0;

	for (int i = 0; i < heading->count; i++) {
		const struct field_model *model = &candidates[i].model;
		float weight = expf(BLEND * candidates[i].score), odds = expf(candidates[i].score);
		float apart = remainderf(field_model_heading(model) - lead, 2 * PI);

		east += weight * sinf(apart);
		north += weight * cosf(apart);
		drift += weight * model->drift;
		total += weight;
		variance += odds * (field_model_heading_variance(model) + square(apart));
		total_odds += odds;
	}
	heading->angle = lead + atan2f(east, north);
	heading->drift = drift / total;
	heading->error = MIN(ERROR_FACTOR * sqrtf(variance / total_odds + square(ERROR_FLOOR)), PI);
}

static void judge_calibration(struct heading *heading)
{
	const struct heading_candidate *candidates = heading->candidates;
	const struct field_model *leader = &candidates[0].model;
	struct mag_calibration calibration = field_model_calibration(leader);
	float variance = 0, total = 0;

	for (int i = 0; i < heading->count; i++) {
		const struct field_model *model = &candidates[i].model;
		float weight = expf(candidates[i].score);
		struct vec3 apart =
			vec3_sub(field_model_calibration(model).hard_iron, calibration.hard_iron);

		variance +=
			weight * (field_model_iron_variance(model) + vec3_length_squared(apart));
		total += weight;
	}
	heading->calibration = calibration;
	heading->iron_error = sqrtf(variance / total);
	heading->accuracy = rate_iron(heading->iron_error);
	if (heading->error > RADIANS(60))
		heading->accuracy = MOTION_ACCURACY_UNRELIABLE;
	else if (!vec3_within(field_model_disturbance(leader), 3 * DISTURBED) ||
		 candidates[0].tenure < VETERAN_TENURE)
		heading->accuracy = MIN(heading->accuracy, MOTION_ACCURACY_LOW);
}

void heading_start(struct heading *heading, const struct attitude *attitude,
		   const struct strapdown *strapdown)
{
	struct vec3 field = mag_calibration_apply(&heading->calibration, strapdown->field);
	struct field_model blank;

	heading->count = 0;
	heading->moved = 0;
	heading->turned = 0;
	heading->roughness = square(ROUGHNESS_START);
	field_model_init(&blank, attitude, &heading->calibration.soft_iron);
	start_calibrated(heading, &blank, mat3_apply(&strapdown->frame, field));
	start_uncalibrated(heading, &blank, strapdown);
	elect(heading);
	blend(heading);
}

static void score(struct heading *heading, const struct field_step *step)
{
	float seconds = step->strapdown->interval.seconds;
	float rate = EVIDENCE_RATE + EARLY_EVIDENCE_RATE * expf(-heading->moved / EARLY_SECONDS);
	float limit = rate * seconds * step->report->activity;
	float likelihoods[HEADING_CANDIDATES];
	float best = -INFINITY;

	for (int i = 0; i < heading->count; i++) {
		likelihoods[i] = field_model_step(&heading->candidates[i].model, step);
		best = fmaxf(best, likelihoods[i]);
	}
	for (int i = heading->count - 1; i >= 0; i--) {
		struct heading_candidate *candidate = &heading->candidates[i];
		struct mag_calibration calibration = field_model_calibration(&candidate->model);

		candidate->score += fmaxf(likelihoods[i] - best, -limit);
		candidate->age += seconds;
		if (!kalman_sound(&candidate->model.kalman) ||
		    !mag_calibration_plausible(&calibration))
			drop(heading, i);
	}
}

/* Whoever has led longest is kept in reserve: the magnet may go away again. */
static void keep_veteran(struct heading *heading, float seconds, float activity)
{
	struct heading_candidate *candidates = heading->candidates, *veteran = candidates;

	if (vec3_within(field_model_disturbance(&candidates[0].model), DISTURBED))
		candidates[0].tenure += seconds * MAX(activity, RESTING_TENURE);
	for (int i = 0; i < heading->count; i++) {
		candidates[i].tenure *= 1 - seconds * MAX(activity, RESTING_TENURE) / TENURE_MEMORY;
		if (candidates[i].tenure > veteran->tenure)
			veteran = &candidates[i];
	}
	if (veteran->tenure > VETERAN_TENURE)
		veteran->score = MAX(veteran->score, -ODDS_VETERAN);
}

static void prune(struct heading *heading)
{
	struct heading_candidate *leader = heading->candidates;

	for (int i = heading->count - 1; i > 0; i--) {
		const struct heading_candidate *candidate = &heading->candidates[i];

		if (candidate->score < candidate->floor) {
			drop(heading, i);
		} else if (candidate->age > CHALLENGE_SECONDS &&
			   field_model_covers(&leader->model, &candidate->model)) {
			leader->tenure = MAX(leader->tenure, candidate->tenure);
			drop(heading, i);
		}
	}
}

/* A field of the known strength and dip, but turned, means that the gyroscope missed a turn. */
static bool only_turned(struct heading *heading, struct vec3 local, float seconds)
{
	struct vec3 field = field_model_field(&heading->candidates[0].model);
	float horizontal = hypotf(local.x, local.y) - hypotf(field.x, field.y);

	if (vec3_distance(local, field) > DISTURBED &&
	    hypotf(horizontal, local.z - field.z) < TURNED_MATCH)
		heading->turned += seconds;
	else
		heading->turned = 0;
	return heading->turned > TURNED_SECONDS;
}

/* A disturbance may be a magnetic cover, a new place, or a sign that the start went wrong. */
static void challenge(struct heading *heading, const struct strapdown *strapdown)
{
	const struct heading_candidate *leader = heading->candidates;
	struct vec3 field = field_model_field(&leader->model);
	struct vec3 disturbance = field_model_disturbance(&leader->model);
	struct vec3 local = vec3_add(field, disturbance);
	float standing = ODDS_BY_TENURE * leader->tenure;
	struct field_model *model;

	if (only_turned(heading, local, strapdown->interval.seconds)) {
		heading->turned = 0;
		field_model_set_field(add(heading, &leader->model, -1, ODDS_HOPELESS), local,
				      NEW_FIELD);
		return;
	}
	heading->since_challenge += strapdown->interval.seconds;
	if (vec3_within(disturbance, DISTURBED) || leader->model.change > CALM ||
	    heading->since_challenge < CHALLENGE_SECONDS)
		return;
	heading->since_challenge = 0;

	field_model_blame_iron(add_rival(heading, ODDS_NEW_IRON), strapdown, NEW_IRON);
	if (vec3_within(local, STRENGTH_TYPICAL + STRENGTH_RANGE + 5))
		field_model_set_field(add_rival(heading, ODDS_NEW_FIELD + standing), local,
				      NEW_FIELD);
	if (leader->tenure < VETERAN_TENURE) {
		model = add_rival(heading, ODDS_FRESH);
		field_model_set_field(model, field, NEW_FIELD);
		field_model_blame_iron(model, strapdown, UNKNOWN_IRON);
		kalman_add_noise(&model->kalman, GYRO_BIAS, 3, square(FRESH_BIAS));
	}
}

void heading_step(struct heading *heading, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest)
{
	const struct field_step step = { strapdown, report, heading->roughness, at_rest };
	float seconds = strapdown->interval.seconds;
	float moved = seconds * report->activity;
	float unrest;

	heading->moved += moved;
	score(heading, &step);
	if (!heading->count) {
		heading_assume(heading, &MAG_CALIBRATION_NONE, INFINITY);
		return;
	}
	elect(heading);
	blend(heading);
	judge_calibration(heading);

	unrest = MIN(heading->candidates[0].model.unrest, square(ROUGHNESS_MAX));
	heading->roughness += (unrest - heading->roughness) * smoothing(moved, ROUGHNESS_MEMORY);
	keep_veteran(heading, seconds, report->activity);
	prune(heading);
	if (strapdown->interval.field_count > 0)
		challenge(heading, strapdown);
}
