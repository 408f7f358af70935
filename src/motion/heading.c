#include "motion/heading.h"

/* Physics: the filters are linear, and a hidden turn of more radians bends them out of shape. */
#define SLIP_MAX 0.15f

/* Tuned on recordings, so that the heading error holds. */
#define ERROR_FLOOR 0.05f  /* rad: north indoors is rarely truer */
#define VARIANCE_GAIN 3.2f /* the models take their errors for independent, and they are not */
#define MISFIT_SHARE 0.5f
#define MISFIT_MAX 0.4f	   /* rad */
#define MISFIT_MEMORY 12.f /* s */
#define MAGNET 16.f	   /* µT */

/* Tuned on simulations. */
#define IRON_ERROR_USEFUL 25.f /* µT */
#define DISTURBANCE_MAX 10.f   /* µT */
#define YOUNG 3.f	       /* s of movement */
#define BIAS_MISS_MAX 0.01f    /* rad/s */
#define PROVING_TURN 3.f       /* rad for which the hard iron must have held */

/* By definition: the errors under which each accuracy begins. */
static const struct {
	float iron_microtesla, heading_degrees;
} grades[] = {
	[MOTION_ACCURACY_LOW] = { 60, 60 },
	[MOTION_ACCURACY_MEDIUM] = { 6, 30 },
	[MOTION_ACCURACY_HIGH] = { 3, 15 },
};

void heading_init(struct heading *heading)
{
	heading->north = QUAT_IDENTITY;
	heading_assume(heading, &MAG_CALIBRATION_NONE, INFINITY);
}

static enum motion_accuracy grade(float iron_error, float heading_error)
{
	enum motion_accuracy accuracy = MOTION_ACCURACY_HIGH;

	while (accuracy && !(iron_error < grades[accuracy].iron_microtesla &&
			     DEGREES(heading_error) < grades[accuracy].heading_degrees))
		accuracy--;
	return accuracy;
}

void heading_assume(struct heading *heading, const struct mag_calibration *calibration, float error)
{
	heading->trusted = *calibration;
	heading->trusted_error = error;
	heading_stop(heading);
}

void heading_stop(struct heading *heading)
{
	hypotheses_clear(&heading->hypotheses);
	heading->drift = heading->misfit = heading->iron.seconds = 0;
	heading->error = PI;
	heading->calibration = heading->trusted;
	heading->iron_error = heading->trusted_error;
	heading->accuracy = MIN(grade(heading->iron_error, 0), MOTION_ACCURACY_LOW);
}

/* The weighted mean has the least squared error, and does not jump when the lead changes. */
static void blend(struct heading *heading)
{
	const struct hypothesis *all = heading->hypotheses.all;
	float lead = field_model_heading(&all[0].model);
	float east = 0, north = 0, drift = 0, variance = 0, all_odds = 0;

	for (int i = 0; i < heading->hypotheses.count; i++) {
		const struct field_model *model = &all[i].model;
		float apart = i ? remainderf(field_model_heading(model) - lead, 2 * PI) : 0;
		float own = VARIANCE_GAIN * field_model_heading_variance(model);
		float odds = expf(all[i].score);

		east += odds * sinf(apart);
		north += odds * cosf(apart);
		drift += odds * model->drift;
		variance += odds * (MIN(own, PI) + square(apart));
		all_odds += odds;
	}
	heading->north = quat_from_yaw(lead + atan2f(east, north));
	heading->drift = drift / all_odds;
	variance = variance / all_odds + square(ERROR_FLOOR) + MISFIT_SHARE * heading->misfit;
	heading->error = MIN(2 * sqrtf(variance), PI);
}

/*
 * The covariance knows only the model. This is how far the readings really were from north, as far
 * as they were believed: a strong magnet is not. A rest shows nothing new, and forgives nothing.
 */
static void measure_misfit(struct heading *heading, float seconds, float activity)
{
	const struct field_model *leader = hypotheses_leader(&heading->hypotheses);
	struct vec3 field = field_model_field(leader);
	struct vec3 disturbance = field_model_disturbance(leader);
	float size = vec3_length_squared(disturbance);
	float angle_squared = size / (square(field.x) + square(field.y) + 1);
	float misfit = MIN(angle_squared, square(MISFIT_MAX)) / (1 + square(size / square(MAGNET)));

	heading->misfit +=
		(misfit - heading->misfit) *
		smoothing(misfit > heading->misfit ? seconds : seconds * activity, MISFIT_MEMORY);
}

/* A calibration is borne out once it has fitted, unchanged, while the device turned. */
static bool borne_out(const struct heading *heading)
{
	float moved = vec3_distance(heading->calibration.hard_iron, heading->trusted.hard_iron);

	return hypotheses_settled(&heading->hypotheses) &&
	       (heading->iron.seconds > PROVING_TURN ||
		(isfinite(heading->trusted_error) &&
		 moved < grades[MOTION_ACCURACY_HIGH].iron_microtesla));
}

static void judge_calibration(struct heading *heading, float turned)
{
	const struct hypothesis *all = heading->hypotheses.all;
	bool disturbed = !vec3_within(field_model_disturbance(&all[0].model), DISTURBANCE_MAX);
	float variance = 0, all_odds = 0;

	heading->calibration = field_model_calibration(&all[0].model);
	for (int i = 0; i < heading->hypotheses.count; i++) {
		const struct field_model *model = &all[i].model;
		struct vec3 apart =
			vec3_sub(field_model_iron(model), heading->calibration.hard_iron);
		float odds = expf(all[i].score);

		variance += odds * (field_model_iron_variance(model) + vec3_length_squared(apart));
		all_odds += odds;
	}
	heading->iron_error = sqrtf(variance / all_odds);
	steady_feed(&heading->iron, heading->calibration.hard_iron, disturbed ? 0 : turned, 1e-6f,
		    grades[MOTION_ACCURACY_HIGH].iron_microtesla);

	heading->accuracy = grade(heading->iron_error, heading->error);
	if (disturbed || !borne_out(heading)) {
		heading->accuracy = MIN(heading->accuracy, MOTION_ACCURACY_LOW);
	} else if (heading->error < RADIANS(30) && heading->iron_error < IRON_ERROR_USEFUL) {
		/* Walking gives a good heading long before it shows the iron along the vertical. */
		heading->trusted = heading->calibration;
		heading->trusted_error = heading->iron_error;
	}
}

void heading_start(struct heading *heading, const struct attitude *attitude,
		   const struct strapdown *strapdown)
{
	spawner_start(&heading->spawner, &heading->hypotheses, attitude, strapdown,
		      &heading->calibration, heading->iron_error);
	blend(heading);
}

/*
 * Large corrections bend the models out of shape. They come when the gyroscope missed a turn, and
 * when a first rest shows a bias that the models have been fighting without any movement to help.
 */
static bool better_afresh(const struct heading *heading, const struct field_step *step)
{
	const struct hypotheses *hypotheses = &heading->hypotheses;

	if (step->at_rest && step->report->at_rest && hypotheses->seconds < YOUNG) {
		for (int i = 0; i < hypotheses->count; i++) {
			struct vec3 bias = field_model_bias(&hypotheses->all[i].model);

			if (vec3_distance(bias, step->strapdown->bias) > BIAS_MISS_MAX)
				return true;
		}
	}
	return step->report->slip > square(SLIP_MAX);
}

void heading_step(struct heading *heading, const struct strapdown *strapdown,
		  const struct attitude_report *report, bool at_rest)
{
	const struct interval *interval = &strapdown->interval;
	struct field_step step;

	field_step_init(&step, strapdown, report, at_rest);
	if (better_afresh(heading, &step) || !hypotheses_step(&heading->hypotheses, &step)) {
		heading_stop(heading);
		return;
	}
	measure_misfit(heading, interval->seconds, report->activity);
	blend(heading);
	judge_calibration(heading, interval_travel(interval) * report->activity);
	if (step.mean.weight > 0)
		spawner_step(&heading->spawner, &heading->hypotheses, &step);
}
