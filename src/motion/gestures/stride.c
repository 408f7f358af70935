#include "motion/gestures/stride.h"

/* Tuned: steps that differ by this share of their power are all alike, whichever is nearer. */
#define NEGLIGIBLE 0.1f

static struct vec3 mean_between(const struct cadence *cadence, unsigned int newest,
				unsigned int count)
{
	struct vec3 sum = { 0 };

	for (unsigned int i = 0; i < count; i++)
		sum = vec3_add(sum, cadence_past(cadence, newest + i));
	return vec3_scale(sum, 1 / (float)count);
}

/* One term of the Fourier series of the last `ticks`. */
static struct harmonic measure_harmonic(const struct cadence *cadence, unsigned int ticks,
					unsigned int cycles, struct vec3 up)
{
	float angle = 2 * PI * (float)cycles / (float)ticks;
	float turn_cosine = cosf(angle), turn_sine = sinf(angle);
	float cosine = sqrtf(2) / (float)ticks, sine = 0;
	struct vec3 real = { 0 }, imaginary = { 0 };

	for (unsigned int i = 0; i < ticks; i++) {
		float next_cosine = cosine * turn_cosine - sine * turn_sine;

		real = vec3_add_scaled(real, cadence_past(cadence, i), cosine);
		imaginary = vec3_add_scaled(imaginary, cadence_past(cadence, i), sine);
		sine = sine * turn_cosine + cosine * turn_sine;
		cosine = next_cosine;
	}
	return (struct harmonic){
		.upward = sqrtf(square(vec3_dot(real, up)) + square(vec3_dot(imaginary, up))),
		.whole = sqrtf(vec3_length_squared(real) + vec3_length_squared(imaginary)),
	};
}

/* Left and right legs take turns, whereas a ringing suspension only forgets. */
static float measure_alternation(const struct cadence *cadence, float power)
{
	unsigned int step = (unsigned int)(cadence->step_ticks + 0.5f);
	unsigned int stride = (unsigned int)(2 * cadence->step_ticks + 0.5f);
	float from_last = 0, from_last_but_one = 0;

	for (unsigned int i = 0; i < step + stride; i++) {
		struct vec3 now = cadence_past(cadence, i);

		from_last += vec3_length_squared(vec3_sub(now, cadence_past(cadence, i + step)));
		from_last_but_one +=
			vec3_length_squared(vec3_sub(now, cadence_past(cadence, i + stride)));
	}

	float negligible = NEGLIGIBLE * power * (float)(step + stride) + 1e-6f;

	return (from_last - from_last_but_one) / (from_last + from_last_but_one + negligible);
}

struct stride stride_measure(const struct cadence *cadence)
{
	unsigned int ticks = (unsigned int)(2 * cadence->step_ticks + 0.5f);
	struct vec3 mean = mean_between(cadence, 0, ticks), up = vec3_normalize(mean);
	struct vec3 velocity = { 0 }, drift = { 0 };
	float share = 1 / (float)ticks, total = 0, vertical = 0, power = 0;
	struct stride stride = {
		.step_s = cadence->step_ticks * CADENCE_TICK_S,
		.regularity = cadence->regularity,
		.loop = vec3_length(cadence->loop),
		.turn = vec3_angle(mean, mean_between(cadence, ticks, ticks)),
		.weight = vec3_length(mean) / STANDARD_GRAVITY,
		.lightest = INFINITY,
	};

	for (unsigned int i = 0; i < ticks; i++) {
		struct vec3 push = vec3_sub(cadence_past(cadence, i), mean);

		stride.lightest = fminf(stride.lightest, vec3_dot(cadence_past(cadence, i), up));
		power += share * vec3_length_squared(push);
		velocity = vec3_add_scaled(velocity, push, CADENCE_TICK_S);
		drift = vec3_add_scaled(drift, velocity, share);
		total += share * vec3_length_squared(velocity);
		vertical += share * square(vec3_dot(velocity, up));
	}
	total -= vec3_length_squared(drift);
	vertical -= square(vec3_dot(drift, up));

	/* From speeds to distances: the body rises with each step and sways with each stride. */
	stride.rise_m = sqrtf(MAX(vertical, 0)) * stride.step_s / (2 * PI);
	stride.sway_m = sqrtf(MAX(total - vertical, 0)) * stride.step_s / PI;
	stride.vigour = sqrtf(power);
	stride.alternation = measure_alternation(cadence, power);

	/* Over two strides, so that what does not repeat tends to cancel. */
	for (unsigned int i = 0; i < ARRAY_SIZE(stride.harmonics); i++)
		stride.harmonics[i] = measure_harmonic(cadence, 2 * ticks, 2 * (i + 1), up);
	return stride;
}
