#include "motion/rivals.h"

/* The Earth's field, in µT. */
#define STRENGTH_TYPICAL 45.f
#define STRENGTH_RANGE 20.f
#define HORIZONTAL_TYPICAL 24.f
#define HORIZONTAL_PRIOR 9.f
#define VERTICAL_START 20.f

/* Standard deviations with which candidates begin, in µT or rad/s. */
#define GOOD_IRON 0.3f
#define FAIR_IRON 5.f
#define NEW_IRON 30.f
#define UNKNOWN_IRON 60.f
#define NEW_FIELD 13.f
#define UNKNOWN_FIELD 20.f
#define GOOD_BIAS 0.004f
#define DOUBTFUL_BIAS 0.01f

/* Handicaps: the logarithm of the odds against each candidate. */
#define ODDS_FAIR 1.f
#define ODDS_UNCALIBRATED 6.5f
#define ODDS_STALE 8.5f /* the same, once a calibration is known */
#define ODDS_NEW_IRON 4.f
#define ODDS_FIRST_IRON 4.f
#define ODDS_NEW_FIELD 5.5f
#define ODDS_BY_TENURE 1.8f /* for each second of the leader's */
#define ODDS_AFRESH 8.f
#define ODDS_TURNED (-5.f)

#define CHALLENGE_SECONDS 2.f
#define CALM 8.f /* µT */
#define TURNED_SECONDS 3.f
#define TURNED_MIN 1.5f	 /* µT */
#define TURNED_MATCH 2.f /* µT */

/* Either the calibration so far holds, or there is none and the readings came calibrated. */
static void start_calibrated(struct contest *contest, const struct field_model *blank,
			     struct vec3 field, struct vec3 hard_iron, float error)
{
	float deviation = isfinite(error) ? error / sqrtf(3) : 0;
	float excess = fabsf(vec3_length(field) - STRENGTH_TYPICAL) - STRENGTH_RANGE;
	float handicap = square(MAX(excess, 0) / 8);
	struct field_model *model;

	if (handicap > 2 * ODDS_STALE)
		return;
	model = contest_enter(contest, blank, handicap);
	field_model_set_field(model, field, UNKNOWN_FIELD);
	field_model_set_iron(model, hard_iron, MAX(deviation, GOOD_IRON));
	/* A system that calibrates one sensor calibrates both. */
	if (!isfinite(error))
		field_model_trust_gyroscope(model, GOOD_BIAS);

	model = contest_enter(contest, blank, handicap + ODDS_FAIR);
	field_model_set_field(model, field, UNKNOWN_FIELD);
	field_model_set_iron(model, hard_iron, deviation + FAIR_IRON);
}

/* The drift of the field is linear only near the truth, so north is tried in four directions. */
static void start_uncalibrated(struct contest *contest, const struct field_model *blank,
			       const struct strapdown *strapdown, float handicap)
{
	for (int i = 0; i < 4; i++) {
		struct field_model *model = contest_enter(contest, blank, handicap);
		struct vec3 north = vec3(0, HORIZONTAL_TYPICAL, -VERTICAL_START);

		field_model_set_field(model, quat_rotate(quat_from_yaw((float)i * PI / 2), north),
				      HORIZONTAL_PRIOR);
		field_model_blame_iron(model, strapdown, UNKNOWN_IRON);
	}
}

void rivals_start(struct rivals *rivals, struct contest *contest, const struct attitude *attitude,
		  const struct strapdown *strapdown, const struct mag_calibration *calibration,
		  float error)
{
	struct vec3 field = mag_calibration_apply(calibration, strapdown->field);
	struct field_model blank;

	*rivals = (struct rivals){ calibration->hard_iron, strapdown->field };
	field_model_init(&blank, attitude, &calibration->soft_iron);
	contest_clear(contest);
	start_calibrated(contest, &blank, mat3_apply(&strapdown->frame, field),
			 calibration->hard_iron, error);
	start_uncalibrated(contest, &blank, strapdown,
			   isfinite(error) ? ODDS_STALE : ODDS_UNCALIBRATED);
	contest_elect(contest);
}

/* A field of the known strength and dip, but turned, means that the gyroscope missed a turn. */
static bool only_turned(struct vec3 field, struct vec3 local)
{
	float horizontal = hypotf(local.x, local.y) - hypotf(field.x, field.y);
	float distance = vec3_distance(local, field);

	return distance > TURNED_MIN &&
	       hypotf(horizontal, local.z - field.z) < MIN(distance / 2, TURNED_MATCH);
}

/* Whether the reading changed no more than the device's own turning explains. */
static bool calm(const struct rivals *rivals, const struct strapdown *strapdown)
{
	return vec3_distance(strapdown->field, rivals->last_reading) <
	       CALM + STRENGTH_TYPICAL * interval_travel(&strapdown->interval);
}

/* The start may have been beside a magnet, and everything learnt since be wrong. */
static void question_start(const struct rivals *rivals, struct contest *contest,
			   const struct strapdown *strapdown)
{
	const struct field_model *leader = &contest->candidates[0].model;
	struct vec3 iron = field_model_calibration(leader).hard_iron;
	struct vec3 field =
		mat3_apply(&strapdown->frame, vec3_sub(strapdown->field, rivals->first_iron));
	struct field_model *model = contest_enter_rival(contest, ODDS_AFRESH);

	field_model_set_field(model, vec3(0, 0, field_model_field(leader).z), UNKNOWN_FIELD);
	field_model_blame_iron(model, strapdown, UNKNOWN_IRON);
	field_model_doubt_gyroscope(model, DOUBTFUL_BIAS);

	if (vec3_within(field, EARTH_FIELD_MAX) &&
	    vec3_distance(iron, rivals->first_iron) > 2 * FAIR_IRON) {
		model = contest_enter_rival(contest, ODDS_FIRST_IRON);
		field_model_set_field(model, field, UNKNOWN_FIELD);
		field_model_set_iron(model, rivals->first_iron, FAIR_IRON);
	}
}

void rivals_challenge(struct rivals *rivals, struct contest *contest,
		      const struct strapdown *strapdown)
{
	const struct candidate *leader = contest->candidates;
	struct vec3 field = field_model_field(&leader->model);
	struct vec3 local = vec3_add(field, field_model_disturbance(&leader->model));
	float seconds = strapdown->interval.seconds;
	bool lasting = contest_disturbed(contest) && calm(rivals, strapdown);

	rivals->last_reading = strapdown->field;
	rivals->since_challenge += seconds;
	rivals->turned = only_turned(field, local) ? rivals->turned + seconds : 0;
	if (rivals->turned > TURNED_SECONDS) {
		struct field_model *model = contest_enter(contest, &leader->model, ODDS_TURNED);

		field_model_set_field(model, local, NEW_FIELD);
		field_model_doubt_gyroscope(model, DOUBTFUL_BIAS);
		rivals->turned = 0;
		return;
	}
	if (!lasting || rivals->since_challenge < CHALLENGE_SECONDS)
		return;
	rivals->since_challenge = 0;

	/* A magnetic cover, and a new place. */
	field_model_blame_iron(contest_enter_rival(contest, ODDS_NEW_IRON), strapdown, NEW_IRON);
	if (vec3_within(local, EARTH_FIELD_MAX)) {
		float handicap = ODDS_NEW_FIELD + ODDS_BY_TENURE * leader->tenure;

		field_model_set_field(contest_enter_rival(contest, handicap), local, NEW_FIELD);
	}
	if (!contest_settled(contest))
		question_start(rivals, contest, strapdown);
}
