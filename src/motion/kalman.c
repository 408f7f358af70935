#include "motion/kalman.h"

#include <string.h>

#include "motion/equations.h"

/* Rows are worked four floats at a time, which -O2 would not do on its own. */
typedef float lanes __attribute__((vector_size(16), aligned(4), may_alias));

#define BLOCKS (KALMAN_STATES / 4)

static inline void row_add(float *restrict row, const float *restrict other, float factor)
{
#pragma GCC unroll 8
	for (int block = 0; block < BLOCKS; block++)
		((lanes *)row)[block] += ((const lanes *)other)[block] * factor;
}

static float weigh(const struct kalman_sum *sum, const float *values)
{
	float total = 0;

	for (int term = 0; term < sum->count; term++)
		total += sum->weight[term] * values[sum->index[term]];
	return total;
}

/* Gives the covariance of the sum with each state, and returns its variance. */
static float project(const struct kalman *kalman, const struct kalman_sum *sum, float *restrict row)
{
	memset(row, 0, sizeof(kalman->state));
	for (int term = 0; term < sum->count; term++)
		row_add(row, kalman->covariance[sum->index[term]], sum->weight[term]);
	return MAX(weigh(sum, row), 0);
}

static void set_row_and_column(struct kalman *kalman, int index, const float *row)
{
	memcpy(kalman->covariance[index], row, sizeof(kalman->state));
#pragma GCC unroll 24
	for (int i = 0; i < KALMAN_STATES; i++)
		kalman->covariance[i][index] = row[i];
}

void kalman_add_noise_along(struct kalman *kalman, int first, struct vec3 direction, float variance)
{
	float deviations[3];

	vec3_store(vec3_scale(direction, sqrtf(variance)), deviations);
	for (int i = 0; i < 3; i++) {
		for (int j = 0; j < 3; j++)
			kalman->covariance[first + i][first + j] += deviations[i] * deviations[j];
	}
}

float kalman_value(const struct kalman *kalman, const struct kalman_sum *sum)
{
	return weigh(sum, kalman->state);
}

float kalman_variance(const struct kalman *kalman, const struct kalman_sum *sum)
{
	float row[KALMAN_STATES];

	return project(kalman, sum, row);
}

void kalman_forget(struct kalman *kalman, int first, int count, float deviation)
{
	for (int i = first; i < first + count; i++)
		kalman_propagate(kalman, i, &(struct kalman_sum){ 0 }, square(deviation));
}

void kalman_propagate(struct kalman *kalman, int index, const struct kalman_sum *sum,
		      float variance)
{
	float row[KALMAN_STATES];

	variance += project(kalman, sum, row);
	row[index] = variance;
	set_row_and_column(kalman, index, row);
}

void kalman_scale(struct kalman *kalman, int first, int count, float factor)
{
	for (int i = first; i < first + count; i++) {
		float row[KALMAN_STATES] = { 0 };

		row_add(row, kalman->covariance[i], factor);
		row[i] *= factor;
		set_row_and_column(kalman, i, row);
		kalman->state[i] *= factor;
	}
}

static void turn_pair(float *x, float *y, float cosine, float sine)
{
	float turned = cosine * *x - sine * *y;

	*y = sine * *x + cosine * *y;
	*x = turned;
}

void kalman_turn(struct kalman *kalman, int first, float radians)
{
	float cosine = cosf(radians), sine = sinf(radians);
	float x[KALMAN_STATES] = { 0 }, y[KALMAN_STATES] = { 0 };

	row_add(x, kalman->covariance[first], cosine);
	row_add(x, kalman->covariance[first + 1], -sine);
	row_add(y, kalman->covariance[first], sine);
	row_add(y, kalman->covariance[first + 1], cosine);
	turn_pair(&x[first], &x[first + 1], cosine, sine);
	turn_pair(&y[first], &y[first + 1], cosine, sine);
	set_row_and_column(kalman, first, x);
	set_row_and_column(kalman, first + 1, y);
	turn_pair(&kalman->state[first], &kalman->state[first + 1], cosine, sine);
}

/* An observation scaled to an innovation of variance 1, which keeps the covariance symmetric. */
struct update {
	float gain[KALMAN_STATES];
	float innovation;
	float variance; /* before the scaling */
};

static void update_prepare(struct update *update, const struct kalman *kalman,
			   const struct kalman_observation *observation)
{
	float row[KALMAN_STATES];
	float scale;

	update->variance = project(kalman, &observation->sum, row) + observation->variance;
	scale = 1 / sqrtf(update->variance);
	update->innovation = (observation->value - weigh(&observation->sum, kalman->state)) * scale;
	memset(update->gain, 0, sizeof(update->gain));
	row_add(update->gain, row, scale);
}

static void update_apply(const struct update *restrict update, struct kalman *restrict kalman)
{
	row_add(kalman->state, update->gain, update->innovation);
	for (int i = 0; i < kalman->count; i++)
		row_add(kalman->covariance[i], update->gain, -update->gain[i]);
}

void kalman_observe(struct kalman *kalman, const struct kalman_observation *observation,
		    struct kalman_fit *fit)
{
	struct update update;

	update_prepare(&update, kalman, observation);
	update_apply(&update, kalman);
	fit->squares += square(update.innovation);
	fit->spread *= update.variance;
}

/* With P the shared block and g its gain, the weights P⁻¹g bring about the same update. */
static void share(const struct kalman *kalman, const struct update *update, int shared,
		  struct kalman_observation *observation)
{
	struct equations equations;

	*observation = (struct kalman_observation){ .variance = 1 };
	equations.count = shared;
	for (int i = 0; i < shared; i++) {
		for (int j = 0; j <= i; j++)
			equations.matrix[i][j] = kalman->covariance[i][j];
		equations.right[i] = update->gain[i];
	}
	if (!equations_factor(&equations))
		return;
	equations_solve(&equations, equations.right);

	for (int i = 0; i < shared; i++)
		kalman_term(&observation->sum, i, (float)equations.right[i]);
	observation->value = weigh(&observation->sum, kalman->state) + update->innovation;
	observation->variance = MAX(1 - weigh(&observation->sum, update->gain), 1e-3f);
}

void kalman_observe_and_share(struct kalman *kalman, struct kalman_observation *observation,
			      int shared)
{
	struct update update;

	update_prepare(&update, kalman, observation);
	share(kalman, &update, shared, observation);
	update_apply(&update, kalman);
}

bool kalman_sound(const struct kalman *kalman)
{
	float total = 0;

	for (int i = 0; i < kalman->count; i++) {
		if (kalman->covariance[i][i] < 0)
			return false;
		total += kalman->covariance[i][i] + square(kalman->state[i]);
	}
	return total < 1e12f;
}
