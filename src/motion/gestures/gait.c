#include "motion/gestures/gait.h"

/* Steps this quick are a run, which cannot be done softly. */
#define RUNNING_STEP_S 0.4f
#define RUNNING_RISE_FACTOR 5

/* A body drops no faster than it falls; a swinging arm adds a little. */
#define LIGHTEST (-STANDARD_GRAVITY)

struct stride {
	float turn;	  /* of the mean acceleration since the stride before, in radians */
	float weight;	  /* the length of that mean, in g */
	float rise, sway; /* RMS of the velocity along it and across it, in m/s */
	float lightest;	  /* the least acceleration along it, in m/s² */
};

struct gait_limits {
	float regularity, turn, weight_error;
	float min_rise_m, max_rise_m, max_sway_m; /* RMS */
	float rise_per_sway;
};

static const struct gait_limits to_begin = {
	.regularity = 0.3f,
	.turn = RADIANS(15),
	.weight_error = 0.12f,
	.min_rise_m = 0.0025f,
	.max_rise_m = 0.05f,
	.max_sway_m = 0.12f,
	.rise_per_sway = 0.3f,
};

static const struct gait_limits to_go_on = {
	.regularity = 0,
	.turn = RADIANS(40),
	.weight_error = 0.25f,
	.min_rise_m = 0.0012f,
	.max_rise_m = 0.07f,
	.max_sway_m = 0.18f,
	.rise_per_sway = 0.15f,
};

static struct vec3 mean_between(const struct cadence *cadence, unsigned int newest,
				unsigned int count)
{
	struct vec3 sum = { 0 };

	for (unsigned int i = 0; i < count; i++)
		sum = vec3_add(sum, cadence_past(cadence, newest + i));
	return vec3_scale(sum, 1 / (float)count);
}

static struct stride measure_stride(const struct cadence *cadence)
{
	unsigned int ticks = (unsigned int)(2 * cadence->step_ticks + 0.5f);
	struct vec3 mean = mean_between(cadence, 0, ticks), up = vec3_normalize(mean);
	struct vec3 velocity = { 0 }, drift = { 0 };
	float share = 1 / (float)ticks, total = 0, vertical = 0, lightest = INFINITY;

	for (unsigned int i = 0; i < ticks; i++) {
		velocity = vec3_add_scaled(velocity, vec3_sub(cadence_past(cadence, i), mean),
					   CADENCE_TICK_S);
		lightest = fminf(lightest, vec3_dot(cadence_past(cadence, i), up));
		drift = vec3_add_scaled(drift, velocity, share);
		total += share * vec3_length_squared(velocity);
		vertical += share * square(vec3_dot(velocity, up));
	}
	total -= vec3_length_squared(drift);
	vertical -= square(vec3_dot(drift, up));

	return (struct stride){
		.turn = vec3_angle(mean, mean_between(cadence, ticks, ticks)),
		.weight = vec3_length(mean) / STANDARD_GRAVITY,
		.lightest = lightest,
		.rise = sqrtf(MAX(vertical, 0)),
		.sway = sqrtf(MAX(total - vertical, 0)),
	};
}

bool gait_plausible(const struct cadence *cadence, bool walking)
{
	const struct gait_limits *limits = walking ? &to_go_on : &to_begin;
	struct stride stride = measure_stride(cadence);
	float step_s = cadence->step_ticks * CADENCE_TICK_S;

	/* From speeds to distances: the body rises with each step and sways with each stride. */
	float rise_m = stride.rise * step_s / (2 * PI), sway_m = stride.sway * step_s / PI;
	float min_rise_m = limits->min_rise_m * (step_s < RUNNING_STEP_S ? RUNNING_RISE_FACTOR : 1);

	return cadence->regularity >= limits->regularity && stride.turn < limits->turn &&
	       fabsf(stride.weight - 1) < limits->weight_error && rise_m > min_rise_m &&
	       rise_m < limits->max_rise_m && sway_m < limits->max_sway_m &&
	       stride.rise > limits->rise_per_sway * stride.sway && stride.lightest > LIGHTEST;
}
