#include "motion/field_model.h"

#include <string.h>

enum {
	FIELD = GYRO_BIAS + 3, /* as a vector, which keeps the reading linear in all states */
	DISTURBANCE = FIELD + 3,
	HARD_IRON = DISTURBANCE + 3,
	SOFT_IRON = HARD_IRON + 3, /* xx, yy, xy, xz, yz; the trace is zero */
	DELAY = SOFT_IRON + 5,	   /* of the magnetometer against the gyroscope */
	STATES,
};

/* Physics: standard deviations, and what is typical of a phone. */
#define VERTICAL_PRIOR 30.f  /* µT, over the Earth */
#define DELAY_TYPICAL 0.015f /* s */
#define DELAY_PRIOR 0.015f   /* s */
#define YAW_WALK 0.0003f     /* rad per root second, from the gyroscope's noise */
#define IRON_WALK 0.01f	     /* µT per root second, with the temperature */

/* Tuned on simulations. */
#define FIRM_IRON 4.f	       /* µT: iron that was known better to begin with wanders less */
#define RESTING_ACTIVITY 0.02f /* things move past a resting device too */

/* Tuned on recordings: the device. */
#define SOFT_IRON_PRIOR 0.011f
#define IRON_WALK_BY_TURN 0.4f	 /* µT per root radian, for whatever else turns with it */
#define YAW_WALK_BY_RATE 0.0035f /* rad per root second, for each rad/s */
#define YAW_BLUR 0.15f		 /* the share of the gyroscope's blur that is about the vertical */

/* Tuned on recordings: noise in µT. */
#define MEAN_NOISE 0.43f
#define MEAN_NOISE_BY_RATE 0.5f /* for each rad/s */
#define MEAN_NOISE_BY_TILT 7.f	/* for each radian */
#define READING_NOISE 0.36f
#define WOBBLE_NOISE_BY_RATE 0.38f /* for each rad/s */
#define TAILS 0.49f		   /* degrees of freedom of Student's distribution */

/* Tuned on recordings: the surroundings. Seconds are those of movement. */
#define DISTURBANCE_PRIOR 0.82f /* µT */
#define DISTURBANCE_MIN 0.72f	/* µT */
#define DISTURBANCE_MEMORY 1.f	/* s */
#define GROWTH 0.082f	    /* near its source, a disturbance changes in proportion to its size */
#define STRENGTH_WALK 0.38f /* µT per root second */
#define BEND_WALK 0.0049f   /* rad per root second */
#define BEND_SIZE 1.9f	    /* µT */
#define FADE_RATE 0.47f	    /* per second */
#define FADE_SIZE 190.f	    /* µT */
#define FADE_CAP 0.24f	    /* of the bias's variance without the magnetometer */

static float mean_seconds(const struct field_sum *sum)
{
	return sum->seconds / sum->weight;
}

/* The middle part, less what a straight line through its neighbours gives for that time. */
static void take_wobble(struct field_step *step, const struct field_sum *early,
			const struct field_sum *middle, const struct field_sum *late)
{
	float span = mean_seconds(late) - mean_seconds(early);
	float share = (mean_seconds(middle) - mean_seconds(early)) / span;

	field_sum_add(&step->wobble, middle, 1 / middle->weight);
	field_sum_add(&step->wobble, early, (share - 1) / early->weight);
	field_sum_add(&step->wobble, late, -share / late->weight);
	step->wobble_noise = 1 / middle->weight + square(share - 1) / early->weight +
			     square(share) / late->weight;
}

void field_step_init(struct field_step *step, const struct strapdown *strapdown,
		     const struct attitude_report *report, bool at_rest)
{
	const struct field_sum *before = &strapdown->interval.before;
	const struct field_sum *halves = strapdown->interval.halves;
	float count = halves[0].weight + halves[1].weight;

	*step = (struct field_step){ .strapdown = strapdown, .report = report, .at_rest = at_rest };
	for (int i = 0; i < 2 && count > 0; i++)
		field_sum_add(&step->mean, &halves[i], 1 / count);
	if (!at_rest && before->weight * halves[0].weight * halves[1].weight > 0)
		take_wobble(step, before, &halves[0], &halves[1]);
}

void field_model_init(struct field_model *model, const struct attitude *attitude,
		      const struct mat3 *soft_iron)
{
	struct kalman *kalman = &model->kalman;
	float mean = (soft_iron->x.x + soft_iron->y.y + soft_iron->z.z) / 3;
	float *soft = &kalman->state[SOFT_IRON];

	*model = (struct field_model){ .kalman.count = STATES };
	memcpy(kalman->state, attitude->kalman.state, 3 * sizeof(float));
	for (int i = 0; i < 3; i++)
		memcpy(kalman->covariance[i], attitude->kalman.covariance[i], 3 * sizeof(float));

	/* The states distort and the calibration undoes it; to the first order, by the opposite. */
	soft[0] = 1 - soft_iron->x.x / mean;
	soft[1] = 1 - soft_iron->y.y / mean;
	soft[2] = -soft_iron->x.y / mean;
	soft[3] = -soft_iron->x.z / mean;
	soft[4] = -soft_iron->y.z / mean;
	kalman_forget(kalman, SOFT_IRON, 5, SOFT_IRON_PRIOR);
	kalman->state[DELAY] = DELAY_TYPICAL;
	kalman_forget(kalman, DELAY, 1, DELAY_PRIOR);
}

static void set_vector(struct field_model *model, int first, struct vec3 value, float deviation)
{
	vec3_store(value, &model->kalman.state[first]);
	kalman_forget(&model->kalman, first, 3, deviation);
	vec3_store(vec3(0, 0, 0), &model->kalman.state[DISTURBANCE]);
	kalman_forget(&model->kalman, DISTURBANCE, 3, DISTURBANCE_PRIOR);
}

void field_model_set_field(struct field_model *model, struct vec3 field, float deviation)
{
	set_vector(model, FIELD, field, deviation);
	kalman_forget(&model->kalman, FIELD + 2, 1, VERTICAL_PRIOR);
}

void field_model_set_iron(struct field_model *model, struct vec3 hard_iron, float deviation)
{
	set_vector(model, HARD_IRON, hard_iron, deviation);
	model->iron_walk = IRON_WALK_BY_TURN * MIN(deviation / FIRM_IRON, 1);
}

float field_model_suppose_bias(struct field_model *model, struct vec3 bias, float deviation)
{
	struct kalman_fit fit = KALMAN_FIT_NONE;

	for (int axis = 0; axis < 3; axis++) {
		struct kalman_observation observation = { .value = vec3_component(bias, axis),
							  .variance = square(deviation) };

		kalman_term(&observation.sum, GYRO_BIAS + axis, 1);
		kalman_observe(&model->kalman, &observation, &fit);
	}
	return -fit.squares / 2;
}

/* From 0 to 1: how far the disturbance is one of this many µT or more. */
static float disturbed_by(const struct field_model *model, float microtesla)
{
	float size = vec3_length_squared(field_model_disturbance(model));

	return size / (size + square(microtesla));
}

/* North wanders in the level frame: by the gyroscope's errors, and where a building bends it. */
static float yaw_noise(const struct field_model *model, const struct field_step *step)
{
	const struct interval *interval = &step->strapdown->interval;
	float bending = square(BEND_WALK) * disturbed_by(model, BEND_SIZE) * step->report->activity;

	return (square(YAW_WALK) + bending) * interval->seconds +
	       square(YAW_WALK_BY_RATE) * interval->rate_squared + YAW_BLUR * interval->blur +
	       step->report->slip;
}

/* Where this model takes the gyroscope for wrong, the level frame turned away from the field. */
static void predict_field(struct field_model *model, const struct field_step *step)
{
	const struct interval *interval = &step->strapdown->interval;
	struct kalman *kalman = &model->kalman;
	struct vec3 excess = vec3_sub(step->strapdown->bias, field_model_bias(model));
	float angle = vec3_dot(interval->frame.z, excess);
	struct vec3 across;

	kalman_turn(kalman, FIELD, -angle);
	model->drift = angle / interval->seconds;
	across = vec3_cross(field_model_field(model), vec3(0, 0, 1));
	for (int axis = 0; axis < 2; axis++) {
		float lever = vec3_component(across, axis);
		struct kalman_sum sum;

		sum.count = 0;
		kalman_term(&sum, FIELD + axis, 1);
		kalman_terms(&sum, GYRO_BIAS, vec3_scale(interval->frame.z, -lever));
		kalman_propagate(kalman, FIELD + axis, &sum, 0);
	}
	kalman_add_noise_along(kalman, FIELD, across, yaw_noise(model, step));
}

static void add_walks(struct field_model *model, const struct field_step *step)
{
	const struct interval *interval = &step->strapdown->interval;
	struct kalman *kalman = &model->kalman;
	struct vec3 north = vec3_multiply(field_model_field(model), vec3(1, 1, 0));
	float activity = step->report->activity;
	float strength = square(STRENGTH_WALK) * interval->seconds * activity;
	float turned = interval_travel(interval) * activity;

	kalman_add_noise(kalman, GYRO_BIAS, 3, step->report->bias_noise);
	kalman_add_noise_along(kalman, FIELD, vec3_normalize(north), strength);
	kalman_add_noise(kalman, FIELD + 2, 1, strength);
	kalman_add_noise(kalman, HARD_IRON, 3,
			 square(IRON_WALK) * interval->seconds + square(model->iron_walk) * turned);
}

/* What each state of the soft iron adds to one level axis, for a field in the device's frame. */
static void add_soft_iron(float weights[static 5], struct vec3 axis, struct vec3 own)
{
	weights[0] += axis.x * own.x - axis.z * own.z;
	weights[1] += axis.y * own.y - axis.z * own.z;
	weights[2] += axis.x * own.y + axis.y * own.x;
	weights[3] += axis.x * own.z + axis.z * own.x;
	weights[4] += axis.y * own.z + axis.z * own.y;
}

/*
 * reading = field + disturbance + R (hard iron + soft iron R⁻¹ field) + delay ω × field
 * `sum` is the step's mean, or its wobble, from which the first two cancel.
 */
static void describe(const struct field_model *model, const struct field_step *step,
		     const struct field_sum *sum, float variance,
		     struct kalman_observation readings[static 3])
{
	struct vec3 field = field_model_field(model);
	struct vec3 own = mat3_apply_transposed(&step->mean.frame, field);
	struct vec3 own_wobble = mat3_apply_transposed(&step->wobble.frame, field);
	struct vec3 swept = vec3_cross(sum->rate, field);
	struct vec3 value = vec3_add(sum->field, vec3_cross(sum->lead, field));

	for (int axis = 0; axis < 3; axis++) {
		struct vec3 row = mat3_row(&sum->frame, axis);
		struct kalman_sum *terms = &readings[axis].sum;
		float soft[5] = { 0 };

		readings[axis].value = vec3_component(value, axis);
		readings[axis].variance = variance;
		terms->count = 0;
		add_soft_iron(soft, row, own);
		if (sum == &step->mean) {
			kalman_term(terms, FIELD + axis, 1);
			kalman_term(terms, DISTURBANCE + axis, 1);
		} else {
			add_soft_iron(soft, mat3_row(&step->mean.frame, axis), own_wobble);
		}
		kalman_terms(terms, HARD_IRON, row);
		for (int i = 0; i < 5; i++)
			kalman_term(terms, SOFT_IRON + i, soft[i]);
		kalman_term(terms, DELAY, vec3_component(swept, axis));
	}
}

static float mean_rate_squared(const struct field_step *step)
{
	return step->strapdown->interval.rate_squared / step->strapdown->interval.seconds;
}

/*
 * The approach to a magnet looks like a bias, and shows for what it was only afterwards. So while
 * a disturbance lasts, the model grows less sure of what the magnetometer alone has taught it.
 */
static void fade(struct kalman *kalman, const struct field_step *step, float seconds)
{
	if (kalman_vector_variance(kalman, GYRO_BIAS) < FADE_CAP * step->report->bias_variance)
		kalman_inflate(kalman, GYRO_BIAS, DISTURBANCE - GYRO_BIAS, 1 + FADE_RATE * seconds);
}

/* A disturbance belongs to a place, so its time passes only while the device moves. */
static float observe_mean(struct field_model *model, const struct field_step *step)
{
	struct kalman *kalman = &model->kalman;
	float seconds = step->strapdown->interval.seconds;
	float moved = seconds * MAX(step->report->activity, RESTING_ACTIVITY);
	float kept = expf(-moved / DISTURBANCE_MEMORY);
	float noise = square(MEAN_NOISE) + square(MEAN_NOISE_BY_RATE) * mean_rate_squared(step) +
		      square(MEAN_NOISE_BY_TILT) * step->report->tilt_variance;
	float size = vec3_length_squared(field_model_disturbance(model));
	struct kalman_observation readings[3];

	fade(kalman, step, moved * disturbed_by(model, FADE_SIZE));
	kalman_scale(kalman, DISTURBANCE, 3, kept);
	kalman_add_noise(kalman, DISTURBANCE, 3,
			 (1 - square(kept)) * (square(DISTURBANCE_MIN) + GROWTH * size));
	describe(model, step, &step->mean, noise, readings);
	return kalman_observe_robustly(kalman, readings, DISTURBANCE, TAILS);
}

static float observe_wobble(struct field_model *model, const struct field_step *step)
{
	float missed = step->strapdown->interval.blur + step->report->slip;
	float noise = square(READING_NOISE) * step->wobble_noise +
		      square(WOBBLE_NOISE_BY_RATE) * mean_rate_squared(step) +
		      square(VERTICAL_PRIOR) * missed;
	struct kalman_observation readings[3];

	describe(model, step, &step->wobble, noise, readings);
	return kalman_observe_robustly(&model->kalman, readings, KALMAN_NO_SLACK, TAILS);
}

struct field_evidence field_model_step(struct field_model *model, const struct field_step *step)
{
	const struct attitude_report *report = step->report;
	struct kalman_fit fit = KALMAN_FIT_NONE;
	struct field_evidence evidence = { 0 };

	add_walks(model, step);
	predict_field(model, step);
	if (step->at_rest) {
		evidence.inertial =
			attitude_observe_rest(&model->kalman, &step->strapdown->interval);
	} else {
		for (int i = 0; i < report->shared_count; i++)
			kalman_observe(&model->kalman, &report->shared[i], &fit);
		evidence.inertial = -(fit.squares + logf(fit.spread)) / 2;
	}
	if (step->mean.weight > 0)
		evidence.mean = observe_mean(model, step);
	if (step->wobble_noise > 0)
		evidence.wobble = observe_wobble(model, step);
	return evidence;
}

bool field_model_sound(const struct field_model *model)
{
	struct mag_calibration calibration = field_model_calibration(model);

	return kalman_sound(&model->kalman) && mag_calibration_plausible(&calibration);
}

struct vec3 field_model_bias(const struct field_model *model)
{
	return kalman_vector(&model->kalman, GYRO_BIAS);
}

struct vec3 field_model_field(const struct field_model *model)
{
	return kalman_vector(&model->kalman, FIELD);
}

struct vec3 field_model_disturbance(const struct field_model *model)
{
	return kalman_vector(&model->kalman, DISTURBANCE);
}

struct vec3 field_model_iron(const struct field_model *model)
{
	return kalman_vector(&model->kalman, HARD_IRON);
}

struct mag_calibration field_model_calibration(const struct field_model *model)
{
	const float *soft = &model->kalman.state[SOFT_IRON];

	return (struct mag_calibration){
		.hard_iron = field_model_iron(model),
		.soft_iron.x = { 1 - soft[0], -soft[2], -soft[3] },
		.soft_iron.y = { -soft[2], 1 - soft[1], -soft[4] },
		.soft_iron.z = { -soft[3], -soft[4], 1 + soft[0] + soft[1] },
	};
}

float field_model_iron_variance(const struct field_model *model)
{
	return kalman_vector_variance(&model->kalman, HARD_IRON);
}

float field_model_heading(const struct field_model *model)
{
	struct vec3 field = field_model_field(model);

	return atan2f(field.x, field.y);
}

float field_model_heading_variance(const struct field_model *model)
{
	const kalman_row *covariance = model->kalman.covariance;
	struct vec3 field = field_model_field(model);
	float across = square(field.y) * covariance[FIELD][FIELD] +
		       square(field.x) * covariance[FIELD + 1][FIELD + 1] -
		       2 * field.x * field.y * covariance[FIELD][FIELD + 1];
	float horizontal = square(field.x) + square(field.y);

	return horizontal < 1 ? square(PI) : fabsf(across) / square(horizontal);
}

static bool covers_state(const struct kalman *kalman, const struct kalman *other, int i,
			 float floor)
{
	float variance = kalman->covariance[i][i] + square(floor);

	return square(other->state[i] - kalman->state[i]) < variance &&
	       other->covariance[i][i] < 2 * variance;
}

bool field_model_covers(const struct field_model *model, const struct field_model *other)
{
	for (int axis = 0; axis < 3; axis++) {
		if (!covers_state(&model->kalman, &other->kalman, FIELD + axis, 1) ||
		    !covers_state(&model->kalman, &other->kalman, HARD_IRON + axis, 1) ||
		    !covers_state(&model->kalman, &other->kalman, GYRO_BIAS + axis, 0.002f))
			return false;
	}
	return true;
}
