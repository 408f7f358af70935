#include "motion/gestures/gait.h"

/* Steps this quick are a run, which cannot be done softly. */
#define RUNNING_STEP_S 0.4f
#define RUNNING_RISE_M 0.0125f

/* A body drops no faster than it falls; a swinging arm adds a little. */
#define LIGHTEST (-STANDARD_GRAVITY)

struct stride {
	float turn;	  /* of the mean acceleration since the stride before, in radians */
	float weight;	  /* the length of that mean, in g */
	float rise, sway; /* RMS of the velocity along it and across it, in m/s */
	float lightest;	  /* the least acceleration along it, in m/s² */
};

/* A stride must keep within all the limits of one row. Distances are RMS. */
static const struct gait {
	bool begins; /* a walk; the others only go on with one */
	float min_regularity, min_loop, max_turn, max_weight_error;
	float min_rise_m, max_rise_m, max_sway_m, min_rise_per_sway;
} gaits[] = {
	/* clang-format off */
	/* Firm steps. */
	{ true,  0.3f,  0,     RADIANS(15), 0.12f, 0.008f,  0.05f, 0.12f, 0.3f },
	{ false, 0,     0,     RADIANS(40), 0.25f, 0.005f,  0.07f, 0.18f, 0.15f },
	/* A phone that swings with a leg or a bag seems to sway much further than the body. */
	{ true,  0.85f, 0.3f,  RADIANS(5),  0.12f, 0.008f,  0.06f, 0.18f, 0.2f },
	/* Soft steps are no stronger than the jolts of a ride. They must be very even, */
	{ true,  0.55f, 0,     RADIANS(15), 0.12f, 0.0025f, 0.05f, 0.12f, 0.3f },
	{ false, 0.25f, 0,     RADIANS(40), 0.25f, 0.0012f, 0.07f, 0.18f, 0.15f },
	/* or go round the loop, as they do even where the walker turns and hesitates. */
	{ true,  0,     0.3f,  RADIANS(10), 0.06f, 0.0015f, 0.02f, 0.06f, 0.15f },
	{ false, 0,     0.15f, RADIANS(40), 0.25f, 0.0012f, 0.07f, 0.18f, 0.15f },
	/* clang-format on */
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

static bool fits(const struct gait *gait, const struct cadence *cadence,
		 const struct stride *stride)
{
	float step_s = cadence->step_ticks * CADENCE_TICK_S;

	/* From speeds to distances: the body rises with each step and sways with each stride. */
	float rise_m = stride->rise * step_s / (2 * PI), sway_m = stride->sway * step_s / PI;
	float min_rise_m = gait->min_rise_m;

	if (step_s < RUNNING_STEP_S)
		min_rise_m = gait->begins ? RUNNING_RISE_M : RUNNING_RISE_M / 2;

	return cadence->regularity >= gait->min_regularity &&
	       vec3_length(cadence->loop) >= gait->min_loop && stride->turn < gait->max_turn &&
	       fabsf(stride->weight - 1) < gait->max_weight_error && rise_m > min_rise_m &&
	       rise_m < gait->max_rise_m && sway_m < gait->max_sway_m &&
	       stride->rise > gait->min_rise_per_sway * stride->sway && stride->lightest > LIGHTEST;
}

bool gait_plausible(const struct cadence *cadence, bool walking)
{
	struct stride stride = measure_stride(cadence);

	for (const struct gait *gait = gaits; gait < gaits + ARRAY_SIZE(gaits); gait++)
		if ((walking || gait->begins) && fits(gait, cadence, &stride))
			return true;
	return false;
}
