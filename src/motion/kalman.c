#include "motion/kalman.h"

#include <string.h>

/* Rows are worked four floats at a time, which -O2 would not do on its own. */
typedef float lanes __attribute__((vector_size(16), may_alias)) KALMAN_ALIGNED;

#define BLOCKS (KALMAN_STATES / 4)
#define UNROLLED _Pragma("GCC unroll 20")

#ifdef __clang__
#define SHUFFLE __builtin_shufflevector
#else
#define SHUFFLE(a, b, ...) \
	__builtin_shuffle(a, b, (int __attribute__((vector_size(16)))){ __VA_ARGS__ })
#endif

static inline void row_add(void *restrict row, const void *restrict other, float factor)
{
	UNROLLED
	for (int block = 0; block < BLOCKS; block++)
		((lanes *)row)[block] += ((const lanes *)other)[block] * factor;
}

static inline void row_scale(void *row, const void *other, float factor)
{
	UNROLLED
	for (int block = 0; block < BLOCKS; block++)
		((lanes *)row)[block] = ((const lanes *)other)[block] * factor;
}

static float weigh(const struct kalman_sum *sum, const float *values)
{
	float total = 0;

	for (int term = 0; term < sum->count; term++)
		total += sum->weight[term] * values[sum->index[term]];
	return total;
}

struct projection {
	float mean, variance;
};

/* Of the sum. `row` gets its covariance with each state. */
static struct projection project(const struct kalman *kalman, const struct kalman_sum *sum,
				 float *row)
{
	lanes total[BLOCKS] = { 0 };
	float mean = 0, variance;

	for (int term = 0; term < sum->count; term++) {
		row_add(total, kalman->covariance[sum->index[term]], sum->weight[term]);
		mean += sum->weight[term] * kalman->state[sum->index[term]];
	}
	row_scale(row, total, 1);
	variance = weigh(sum, row);
	return (struct projection){ mean, MAX(variance, 0) };
}

static void set_row_and_column(struct kalman *kalman, int index, const float *row)
{
	memcpy(kalman->covariance[index], row, sizeof(kalman->state));
	UNROLLED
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
	kalman_row row;

	return project(kalman, sum, row).variance;
}

void kalman_forget(struct kalman *kalman, int first, int count, float deviation)
{
	static const kalman_row zeros;

	for (int i = first; i < first + count; i++) {
		set_row_and_column(kalman, i, zeros);
		kalman->covariance[i][i] = square(deviation);
	}
}

void kalman_propagate(struct kalman *kalman, int index, const struct kalman_sum *sum,
		      float variance)
{
	kalman_row row;

	variance += project(kalman, sum, row).variance;
	row[index] = variance;
	set_row_and_column(kalman, index, row);
}

void kalman_inflate(struct kalman *kalman, int first, int count, float factor)
{
	kalman_row factors;

	UNROLLED
	for (int i = 0; i < KALMAN_STATES; i++)
		factors[i] = 1;
	for (int i = first; i < first + count; i++) {
		row_scale(kalman->covariance[i], kalman->covariance[i], factor);
		factors[i] = factor;
	}
	for (int block = first / 4; 4 * block < first + count; block++) {
		lanes by = ((const lanes *)factors)[block];

		UNROLLED
		for (int i = 0; i < KALMAN_STATES; i++)
			((lanes *)kalman->covariance[i])[block] *= by;
	}
}

void kalman_scale(struct kalman *kalman, int first, int count, float factor)
{
	kalman_inflate(kalman, first, count, factor);
	for (int i = first; i < first + count; i++)
		kalman->state[i] *= factor;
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
	kalman_row x, y;

	row_scale(x, kalman->covariance[first], cosine);
	row_add(x, kalman->covariance[first + 1], -sine);
	row_scale(y, kalman->covariance[first], sine);
	row_add(y, kalman->covariance[first + 1], cosine);
	turn_pair(&x[first], &x[first + 1], cosine, sine);
	turn_pair(&y[first], &y[first + 1], cosine, sine);
	set_row_and_column(kalman, first, x);
	set_row_and_column(kalman, first + 1, y);
	turn_pair(&kalman->state[first], &kalman->state[first + 1], cosine, sine);
}

struct update {
	kalman_row gain; /* the covariance of the innovation with each state */
	float innovation;
	float variance;
};

static void update_prepare(struct update *update, const struct kalman *kalman,
			   const struct kalman_observation *observation)
{
	struct projection expected = project(kalman, &observation->sum, update->gain);

	update->variance = expected.variance + observation->variance;
	update->innovation = observation->value - expected.mean;
}

/* Scaled to an innovation of variance 1, an update keeps the covariance exactly symmetric. */
static void update_normalize(struct update *update, struct kalman_fit *fit)
{
	float scale = 1 / sqrtf(update->variance);

	row_scale(update->gain, update->gain, scale);
	update->innovation *= scale;
	fit->squares += square(update->innovation);
	fit->spread *= update->variance;
}

static void update_apply(const struct update *update, struct kalman *kalman)
{
	lanes negated[BLOCKS];

	row_scale(negated, update->gain, -1);
	row_add(kalman->state, update->gain, update->innovation);
	UNROLLED
	for (int i = 0; i < KALMAN_STATES; i++)
		row_add(kalman->covariance[i], negated, update->gain[i]);
}

/* Fills a square of four by four below the diagonal from its mirror image. */
static inline void mirror(struct kalman *kalman, int upper, int lower)
{
	lanes rows[4], pairs[4];

	UNROLLED
	for (int i = 0; i < 4; i++)
		rows[i] = ((const lanes *)kalman->covariance[4 * upper + i])[lower];
	UNROLLED
	for (int i = 0; i < 2; i++) {
		pairs[2 * i] = SHUFFLE(rows[i], rows[i + 2], 0, 4, 1, 5);
		pairs[2 * i + 1] = SHUFFLE(rows[i], rows[i + 2], 2, 6, 3, 7);
	}
	UNROLLED
	for (int i = 0; i < 2; i++) {
		((lanes *)kalman->covariance[4 * lower + 2 * i])[upper] =
			SHUFFLE(pairs[i], pairs[i + 2], 0, 4, 1, 5);
		((lanes *)kalman->covariance[4 * lower + 2 * i + 1])[upper] =
			SHUFFLE(pairs[i], pairs[i + 2], 2, 6, 3, 7);
	}
}

/* The same as update_apply three times. With that many, it pays to work only half the matrix. */
static void updates_apply(const struct update *restrict updates, struct kalman *restrict kalman)
{
	for (int axis = 0; axis < 3; axis++)
		row_add(kalman->state, updates[axis].gain, updates[axis].innovation);
	UNROLLED
	for (int i = 0; i < KALMAN_STATES; i++) {
		UNROLLED
		for (int block = i / 4; block < BLOCKS; block++) {
			UNROLLED
			for (int axis = 0; axis < 3; axis++)
				((lanes *)kalman->covariance[i])[block] -=
					((const lanes *)updates[axis].gain)[block] *
					updates[axis].gain[i];
		}
	}
	UNROLLED
	for (int upper = 0; upper < BLOCKS; upper++) {
		UNROLLED
		for (int lower = upper + 1; lower < BLOCKS; lower++)
			mirror(kalman, upper, lower);
	}
}

void kalman_observe(struct kalman *kalman, const struct kalman_observation *observation,
		    struct kalman_fit *fit)
{
	struct update update;

	update_prepare(&update, kalman, observation);
	update_normalize(&update, fit);
	update_apply(&update, kalman);
}

/* Brings an update that was prepared earlier up to date with one that was applied since. */
static void update_follow(struct update *update, const struct kalman_observation *observation,
			  const struct update *applied)
{
	float overlap = weigh(&observation->sum, applied->gain);

	row_add(update->gain, applied->gain, -overlap);
	update->innovation -= overlap * applied->innovation;
	update->variance = MAX(update->variance - square(overlap), observation->variance);
}

float kalman_observe_robustly(struct kalman *kalman,
			      const struct kalman_observation readings[static 3], int slack,
			      float tails)
{
	struct kalman_fit fit = KALMAN_FIT_NONE;
	struct update updates[3];
	float expected = 0, squares = 0, widening, noise;

	for (int axis = 0; axis < 3; axis++) {
		update_prepare(&updates[axis], kalman, &readings[axis]);
		expected += updates[axis].variance / 3;
		squares += square(updates[axis].innovation);
	}
	widening = MAX((tails + squares / expected) / (tails + 3), 1);
	noise = (widening - 1) * expected;
	if (slack != KALMAN_NO_SLACK)
		kalman_add_noise(kalman, slack, 3, noise);

	for (int axis = 0; axis < 3; axis++) {
		if (slack != KALMAN_NO_SLACK)
			updates[axis].gain[slack + axis] += noise;
		updates[axis].variance += noise;
		for (int earlier = 0; earlier < axis; earlier++)
			update_follow(&updates[axis], &readings[axis], &updates[earlier]);
		update_normalize(&updates[axis], &fit);
	}
	updates_apply(updates, kalman);
	return -0.5f * (logf(fit.spread / (widening * square(widening))) +
			(tails + 3) * logf(1 + fit.squares * widening / tails));
}

/* With P the shared block and g its gain, the weights P⁻¹g bring about the same update. */
static void share(const struct kalman *kalman, const struct update *update,
		  struct kalman_observation *observation)
{
	/* Scaled, or the determinant would underflow. */
	float scale = 1 / kalman_vector_variance(kalman, 0);
	struct vec3 x = vec3_scale(vec3_load(kalman->covariance[0]), scale);
	struct vec3 y = vec3_scale(vec3_load(kalman->covariance[1]), scale);
	struct vec3 z = vec3_scale(vec3_load(kalman->covariance[2]), scale);
	struct mat3 adjugate = { vec3_cross(y, z), vec3_cross(z, x), vec3_cross(x, y) };
	float determinant = vec3_dot(x, adjugate.x);

	*observation = (struct kalman_observation){ .variance = 1 };
	if (!(determinant > 1e-9f))
		return;
	kalman_terms(
		&observation->sum, 0,
		vec3_scale(mat3_apply(&adjugate, vec3_load(update->gain)), scale / determinant));
	observation->value = weigh(&observation->sum, kalman->state) + update->innovation;
	observation->variance = MAX(1 - weigh(&observation->sum, update->gain), 1e-3f);
}

void kalman_observe_and_share(struct kalman *kalman, struct kalman_observation *observation)
{
	struct update update;

	update_prepare(&update, kalman, observation);
	update_normalize(&update, &KALMAN_FIT_NONE);
	share(kalman, &update, observation);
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
