#include "motion/heading.h"

#define BLEND 0.7f	  /* the share of the scores that weighs the candidates' headings */
#define SLIP_MAX 0.15f	  /* rad that the gyroscope may miss before north is sought afresh */
#define MATURE 3.f	  /* s */
#define DRIFT_MAX 0.01f	  /* rad/s */
#define ERROR_FLOOR 0.05f /* rad: north indoors is rarely truer */

/* In µT. */
#define IRON_ERROR_HIGH 3.f
#define IRON_ERROR_MEDIUM 6.f
#define IRON_ERROR_USEFUL 25.f
#define IRON_ERROR_LOW 60.f
#define DISTURBANCE_MAX 10.f

void heading_init(struct heading *heading)
{
	heading->north = QUAT_IDENTITY;
	heading_assume(heading, &MAG_CALIBRATION_NONE, INFINITY);
}

static enum motion_accuracy rate_iron(float error)
{
	return (error < IRON_ERROR_LOW) + (error < IRON_ERROR_MEDIUM) + (error < IRON_ERROR_HIGH);
}

void heading_assume(struct heading *heading, const struct mag_calibration *calibration, float error)
{
	heading->trusted = *calibration;
	heading->trusted_error = error;
	heading_stop(heading);
}

void heading_stop(struct heading *heading)
{
	contest_clear(&heading->contest);
	heading->drift = 0;
	heading->error = PI;
	heading->calibration = heading->trusted;
	heading->iron_error = heading->trusted_error;
	heading->accuracy = MIN(rate_iron(heading->iron_error), MOTION_ACCURACY_LOW);
}

/* The weighted mean has the least squared error, and does not jump when the lead changes. */
static void blend(struct heading *heading)
{
	const struct candidate *candidates = heading->contest.candidates;
	float lead = field_model_heading(&candidates[0].model);
	float east = 0, north = 0, drift = 0, weights = 0, variance = 0, all_odds = 0;

	for (int i = 0; i < heading->contest.count; i++) {
		const struct field_model *model = &candidates[i].model;
		float weight = expf(BLEND * candidates[i].score), odds = expf(candidates[i].score);
		float apart = i ? remainderf(field_model_heading(model) - lead, 2 * PI) : 0;

		east += weight * sinf(apart);
		north += weight * cosf(apart);
		drift += weight * model->drift;
		weights += weight;
		variance += odds * (MIN(field_model_heading_variance(model), PI) + square(apart));
		all_odds += odds;
	}
	heading->north = quat_from_yaw(lead + atan2f(east, north));
	heading->drift = drift / weights;
	heading->error = MIN(2 * sqrtf(variance / all_odds + square(ERROR_FLOOR)), PI);
}

/* Readings that merely look calibrated prove nothing until the device has moved. */
static bool proven(const struct heading *heading)
{
	return contest_settled(&heading->contest) &&
	       (isfinite(heading->trusted_error) || heading->contest.maturity > MATURE);
}

static void judge_calibration(struct heading *heading)
{
	const struct candidate *candidates = heading->contest.candidates;
	float variance = 0, all_odds = 0;

	heading->calibration = field_model_calibration(&candidates[0].model);
	for (int i = 0; i < heading->contest.count; i++) {
		const struct field_model *model = &candidates[i].model;
		float odds = expf(candidates[i].score);
		struct vec3 apart = vec3_sub(field_model_calibration(model).hard_iron,
					     heading->calibration.hard_iron);

		variance += odds * (field_model_iron_variance(model) + vec3_length_squared(apart));
		all_odds += odds;
	}
	heading->iron_error = sqrtf(variance / all_odds);

	heading->accuracy = rate_iron(heading->iron_error);
	if (heading->error > RADIANS(60))
		heading->accuracy = MOTION_ACCURACY_UNRELIABLE;
	else if (!proven(heading) ||
		 !vec3_within(field_model_disturbance(&candidates[0].model), DISTURBANCE_MAX))
		heading->accuracy = MIN(heading->accuracy, MOTION_ACCURACY_LOW);
}

/* Walking gives a good heading long before it shows the iron along the vertical. */
static void keep_if_good(struct heading *heading)
{
	if (proven(heading) && !contest_disturbed(&heading->contest) &&
	    heading->error < RADIANS(30) && heading->iron_error < IRON_ERROR_USEFUL) {
		heading->trusted = heading->calibration;
		heading->trusted_error = heading->iron_error;
	}
}

void heading_start(struct heading *heading, const struct attitude *attitude,
		   const struct strapdown *strapdown)
{
	rivals_start(&heading->rivals, &heading->contest, attitude, strapdown,
		     &heading->calibration, heading->iron_error);
	blend(heading);
}

/*
 * Large corrections bend the models out of shape. They come when the gyroscope missed a turn, and
 * when a first rest shows a bias that the models have been fighting without any movement to help.
 */
static bool better_afresh(const struct heading *heading, const struct attitude_report *report,
			  bool at_rest)
{
	return report->turn_noise > square(SLIP_MAX) ||
	       (at_rest && heading->contest.maturity < MATURE && fabsf(heading->drift) > DRIFT_MAX);
}

void heading_step(struct heading *heading, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest)
{
	if (better_afresh(heading, report, at_rest))
		contest_clear(&heading->contest);
	else
		contest_step(&heading->contest, strapdown, report, at_rest);
	if (!heading_running(heading)) {
		heading_stop(heading);
		return;
	}
	blend(heading);
	judge_calibration(heading);
	keep_if_good(heading);
	if (strapdown->interval.field_count > 0)
		rivals_challenge(&heading->rivals, &heading->contest, strapdown);
}
