#include "motion/field_model.h"

#include <string.h>

enum {
	FIELD = GYRO_STATES, /* as a vector, which keeps the reading linear in all states */
	DISTURBANCE = FIELD + 3,
	HARD_IRON = DISTURBANCE + 3,
	SOFT_IRON = HARD_IRON + 3, /* xx, yy, xy, xz, yz; the trace is zero */
	DELAY = SOFT_IRON + 5,	   /* of the magnetometer against the gyroscope */
	YAW,			   /* the level frame's error in the latest interval */
	STATES,
};

#define VERTICAL_PRIOR 30.f    /* µT */
#define DISTURBANCE_PRIOR 1.5f /* µT */
#define SOFT_IRON_PRIOR 0.015f
#define DELAY_TYPICAL 0.015f /* s */
#define DELAY_PRIOR 0.015f

/* Random walks in µT. */
#define STRENGTH_WALK 0.35f	/* per root second of movement from place to place */
#define IRON_WALK 0.01f		/* per root second */
#define IRON_WALK_BY_TURN 0.13f /* per root radian, for whatever else turns with the device */

#define FIRM_IRON 4.f /* µT: iron that was known better than this to begin with wanders less */

#define NOISE 1.9f	   /* µT, in the mean of an interval */
#define NOISE_BY_RATE 0.2f /* for each rad/s */
#define NOISE_BY_TILT 25.f /* for each radian */
#define TAILS 3.f	   /* degrees of freedom of Student's distribution */

#define DISTURBANCE_MEMORY 0.55f /* seconds of movement */
#define DISTURBANCE_MIN 0.5f	 /* µT */
#define RESTING_ACTIVITY 0.05f	 /* things move past a resting device too */
#define UNREST_RISE 0.25f	 /* s */
#define UNREST_FALL 0.3f
#define UNREST_GAIN 5.5f
#define GROWTH 0.6f /* near its source, a disturbance changes in proportion to its size */
#define ROUGHNESS_SHARE 0.4f

void field_model_init(struct field_model *model, const struct attitude *attitude,
		      const struct mat3 *soft_iron)
{
	struct kalman *kalman = &model->kalman;
	float mean = (soft_iron->x.x + soft_iron->y.y + soft_iron->z.z) / 3;
	float *soft = &kalman->state[SOFT_IRON];

	*model = (struct field_model){ .kalman.count = STATES };
	memcpy(kalman->state, attitude->kalman.state, GYRO_STATES * sizeof(float));
	for (int i = 0; i < GYRO_STATES; i++)
		memcpy(kalman->covariance[i], attitude->kalman.covariance[i],
		       GYRO_STATES * sizeof(float));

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
	model->unrest = square(DISTURBANCE_PRIOR);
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

void field_model_blame_iron(struct field_model *model, const struct strapdown *strapdown,
			    float deviation)
{
	struct vec3 field = mat3_apply_transposed(&strapdown->frame, field_model_field(model));

	field_model_set_iron(model, vec3_sub(strapdown->field, field), deviation);
}

void field_model_doubt_gyroscope(struct field_model *model, float deviation)
{
	kalman_add_noise(&model->kalman, GYRO_BIAS, 3, square(deviation));
}

void field_model_trust_gyroscope(struct field_model *model, float deviation)
{
	struct kalman_fit fit = KALMAN_FIT_NONE;

	if (kalman_vector_variance(&model->kalman, GYRO_BIAS) < 3 * square(deviation))
		return;
	for (int axis = 0; axis < 3; axis++) {
		struct kalman_observation observation = { .variance = square(deviation) };

		kalman_term(&observation.sum, GYRO_BIAS + axis, 1);
		kalman_observe(&model->kalman, &observation, &fit);
	}
}

/* Where this model takes the gyroscope for wrong, the level frame turned away from the field. */
static void predict_field(struct field_model *model, const struct field_step *step)
{
	const struct strapdown *strapdown = step->strapdown;
	const struct interval *interval = &strapdown->interval;
	struct kalman *kalman = &model->kalman;
	struct kalman_sum yaw = { 0 };
	float angle;

	attitude_add_drift(&yaw, interval, 2);
	angle = kalman_value(kalman, &yaw) + vec3_dot(interval->frame.z, strapdown->bias) -
		vec3_dot(interval->turns.z, strapdown->scale);
	kalman_turn(kalman, FIELD, -angle);
	model->drift = angle / interval->seconds;

	kalman_propagate(kalman, YAW, &yaw, step->report->turn_noise);
	for (int axis = 0; axis < 2; axis++) {
		float across = kalman->state[FIELD + 1 - axis];
		struct kalman_sum sum = { 0 };

		kalman_term(&sum, FIELD + axis, 1);
		kalman_term(&sum, YAW, axis ? -across : across);
		kalman_propagate(kalman, FIELD + axis, &sum, 0);
	}
}

/* reading = field + disturbance + R (hard iron + soft iron R⁻¹ field) + delay ω × field */
static void describe_reading(const struct field_model *model, const struct field_step *step,
			     struct kalman_observation readings[static 3])
{
	const struct interval *interval = &step->strapdown->interval;
	float share = 1 / interval->field_count;
	struct vec3 field = field_model_field(model);
	struct vec3 own = vec3_scale(mat3_apply_transposed(&interval->field_frame, field), share);
	struct vec3 swept = vec3_scale(vec3_cross(interval->field_rate, field), share);
	struct vec3 value = vec3_add(interval->field, vec3_cross(interval->field_lead, field));
	float variance = square(NOISE) +
			 square(NOISE_BY_RATE) * interval->field_rate_squared * share +
			 square(NOISE_BY_TILT) * step->report->tilt_variance;

	for (int axis = 0; axis < 3; axis++) {
		struct vec3 row = vec3_scale(mat3_row(&interval->field_frame, axis), share);
		struct kalman_sum *sum = &readings[axis].sum;

		readings[axis].value = vec3_component(value, axis) * share;
		readings[axis].variance = variance;
		sum->count = 0;
		kalman_term(sum, FIELD + axis, 1);
		kalman_term(sum, DISTURBANCE + axis, 1);
		kalman_terms(sum, HARD_IRON, row);
		kalman_term(sum, SOFT_IRON, row.x * own.x - row.z * own.z);
		kalman_term(sum, SOFT_IRON + 1, row.y * own.y - row.z * own.z);
		kalman_term(sum, SOFT_IRON + 2, row.x * own.y + row.y * own.x);
		kalman_term(sum, SOFT_IRON + 3, row.x * own.z + row.z * own.x);
		kalman_term(sum, SOFT_IRON + 4, row.y * own.z + row.z * own.y);
		kalman_term(sum, DELAY, vec3_component(swept, axis));
	}
}

/* A disturbance belongs to a place, so its time passes only while the device moves. */
static float follow_field(struct field_model *model, const struct field_step *step)
{
	struct kalman *kalman = &model->kalman;
	float seconds = step->strapdown->interval.seconds;
	float moved = seconds * MAX(step->report->activity, RESTING_ACTIVITY);
	float kept = expf(-moved / DISTURBANCE_MEMORY);
	float level, change, unrest, likelihood;
	struct kalman_observation readings[3];
	struct vec3 before;

	kalman_scale(kalman, DISTURBANCE, 3, kept);
	before = field_model_disturbance(model);
	level = square(DISTURBANCE_MIN) + model->unrest + ROUGHNESS_SHARE * step->roughness +
		GROWTH * vec3_length_squared(before) / 3;
	kalman_add_noise(kalman, DISTURBANCE, 3, (1 - square(kept)) * level);
	describe_reading(model, step, readings);
	likelihood = kalman_observe_robustly(kalman, readings, DISTURBANCE, TAILS);

	change = vec3_distance(field_model_disturbance(model), before);
	unrest = UNREST_GAIN * square(change) / 3 * DISTURBANCE_MEMORY / (2 * seconds);
	model->unrest += (unrest - model->unrest) *
			 smoothing(seconds, unrest > model->unrest ? UNREST_RISE : UNREST_FALL);
	return likelihood;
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

float field_model_step(struct field_model *model, const struct field_step *step)
{
	const struct interval *interval = &step->strapdown->interval;
	const struct attitude_report *report = step->report;
	struct kalman *kalman = &model->kalman;
	struct kalman_fit fit = KALMAN_FIT_NONE;
	float likelihood;

	add_walks(model, step);
	predict_field(model, step);
	for (int i = 0; i < report->shared_count; i++)
		kalman_observe(kalman, &report->shared[i], &fit);
	if (step->at_rest)
		attitude_observe_rest(kalman, interval);
	likelihood = -(fit.squares + logf(fit.spread)) / 2;
	return interval->field_count > 0 ? likelihood + follow_field(model, step) : likelihood;
}

bool field_model_sound(const struct field_model *model)
{
	struct mag_calibration calibration = field_model_calibration(model);

	return kalman_sound(&model->kalman) && mag_calibration_plausible(&calibration);
}

struct vec3 field_model_field(const struct field_model *model)
{
	return kalman_vector(&model->kalman, FIELD);
}

struct vec3 field_model_disturbance(const struct field_model *model)
{
	return kalman_vector(&model->kalman, DISTURBANCE);
}

struct mag_calibration field_model_calibration(const struct field_model *model)
{
	const float *soft = &model->kalman.state[SOFT_IRON];

	return (struct mag_calibration){
		.hard_iron = kalman_vector(&model->kalman, HARD_IRON),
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
