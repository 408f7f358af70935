#include "motion/axis_fit.h"

/* Where things are among the features. PRODUCTS has nine: SINGLES[i] × vector[j] at 3 i + j. */
enum {
	PRODUCTS = 0,
	SINGLES = 9, /* the rate, or the upward direction */
	CHANGE = 12, /* of a turn */
	ONE = 12,    /* of a dip */
};

/* The columns of the least-squares problem. */
enum {
	OBSERVED,
	EXPECTED,
	OFFSET,
	COLUMNS = OFFSET + 3,
};

/* Numerical: keeps an offset that the movement does not show from being divided by zero. */
#define RIDGE 1e-8
/* Tuned: an offset shows if each direction has this share of the evidence. */
#define LEAST_PIVOT 0.02

/* Row i of a map's matrix has `sign` in column `axis`. */
struct map_row {
	unsigned int axis;
	int sign;
};

struct term {
	unsigned int feature, column;
	int sign;
};

static struct map_row map_row(unsigned int map, unsigned int row)
{
	static const uint8_t orders[6][3] = { { 0, 1, 2 }, { 1, 0, 2 }, { 0, 2, 1 },
					      { 2, 1, 0 }, { 1, 2, 0 }, { 2, 0, 1 } };
	unsigned int reversed = (map ^ (row ? map >> row : 0)) & 1;

	return (struct map_row){ orders[map / 8][row], reversed ? -1 : 1 };
}

struct mat3 axis_map_matrix(unsigned int map)
{
	float rows[3][3] = { 0 };

	for (unsigned int i = 0; i < 3; i++)
		rows[i][map_row(map, i).axis] = (float)map_row(map, i).sign;
	return (struct mat3){ vec3_load(rows[0]), vec3_load(rows[1]), vec3_load(rows[2]) };
}

static struct axis_features multiply_out(struct vec3 single, struct vec3 vector, struct vec3 last)
{
	struct axis_features features;

	vec3_store(vec3_scale(vector, single.x), &features.values[PRODUCTS]);
	vec3_store(vec3_scale(vector, single.y), &features.values[PRODUCTS + 3]);
	vec3_store(vec3_scale(vector, single.z), &features.values[PRODUCTS + 6]);
	vec3_store(single, &features.values[SINGLES]);
	vec3_store(last, &features.values[CHANGE]);
	return features;
}

struct axis_features axis_features_of_turn(struct vec3 rate, struct vec3 vector,
					   struct vec3 change_per_s)
{
	return multiply_out(rate, vector, change_per_s);
}

struct axis_features axis_features_of_dip(struct vec3 up, struct vec3 field)
{
	return multiply_out(up, field, vec3(1, 0, 0));
}

float axis_features_rate(const struct axis_features *features)
{
	return vec3_length(vec3_load(&features->values[SINGLES]));
}

float axis_features_change(const struct axis_features *features)
{
	return vec3_length(vec3_load(&features->values[CHANGE]));
}

void axis_fit_add(struct axis_fit *fit, const struct axis_features *features, float weight)
{
	double *moment = fit->moments, values[AXIS_FIT_FEATURES];

	for (size_t i = 0; i < AXIS_FIT_FEATURES; i++)
		values[i] = features->values[i];
#pragma GCC unroll 15
	for (size_t i = 0; i < AXIS_FIT_FEATURES; i++) {
#pragma GCC unroll 15
		for (size_t j = 0; j <= i; j++)
			*moment++ += weight * values[i] * values[j];
	}
	fit->count++;
}

void axis_fit_age(struct axis_fit *fit)
{
	for (size_t i = 0; i < ARRAY_SIZE(fit->moments); i++)
		fit->moments[i] /= 2;
	fit->count /= 2;
}

static double moment(const struct axis_fit *fit, unsigned int a, unsigned int b)
{
	return fit->moments[MAX(a, b) * (MAX(a, b) + 1) / 2 + MIN(a, b)];
}

/* Adds to the normal equations those of one equation, whose terms are to sum to zero. */
static void add_equation(double normal[static COLUMNS][COLUMNS], const struct axis_fit *fit,
			 const struct term *terms, size_t count)
{
	for (const struct term *a = terms; a < terms + count; a++) {
		for (const struct term *b = terms; b < a; b++) {
			double product = a->sign * b->sign * moment(fit, a->feature, b->feature);

			normal[a->column][b->column] += product;
			normal[b->column][a->column] += product;
		}
		normal[a->column][a->column] += moment(fit, a->feature, a->feature);
	}
}

/* dv/dt + ω × v - ω × offset = 0, one component at a time. */
static void add_turn(double normal[static COLUMNS][COLUMNS], const struct axis_fit *fit,
		     unsigned int map, bool with_offset)
{
	for (unsigned int i = 0; i < 3; i++) {
		unsigned int j = (i + 1) % 3, k = (i + 2) % 3;
		struct map_row rate_j = map_row(map, j), rate_k = map_row(map, k);
		const struct term terms[] = {
			{ CHANGE + i, OBSERVED, 1 },
			{ PRODUCTS + 3 * rate_j.axis + k, EXPECTED, rate_j.sign },
			{ PRODUCTS + 3 * rate_k.axis + j, EXPECTED, -rate_k.sign },
			{ SINGLES + rate_j.axis, OFFSET + k, -rate_j.sign },
			{ SINGLES + rate_k.axis, OFFSET + j, rate_k.sign },
		};

		add_equation(normal, fit, terms, with_offset ? ARRAY_SIZE(terms) : 3);
	}
}

/* up · field - constant - up · offset = 0 */
static void add_dip(double normal[static COLUMNS][COLUMNS], const struct axis_fit *fit,
		    unsigned int map)
{
	struct term terms[7] = { [6] = { ONE, EXPECTED, -1 } };

	for (unsigned int i = 0; i < 3; i++) {
		struct map_row field = map_row(map, i);

		terms[i] = (struct term){ PRODUCTS + 3 * i + field.axis, OBSERVED, field.sign };
		terms[3 + i] = (struct term){ SINGLES + i, OFFSET + i, -1 };
	}
	add_equation(normal, fit, terms, ARRAY_SIZE(terms));
}

/* Gaussian elimination of the columns from `first` on. Returns the least pivot's share. */
static double eliminate(double normal[static COLUMNS][COLUMNS], size_t first)
{
	double trace = 1e-30, least = 1;

	for (size_t i = OFFSET; i < COLUMNS; i++)
		trace += normal[i][i];
	for (size_t pivot = COLUMNS; pivot-- > first;) {
		normal[pivot][pivot] = fmax(normal[pivot][pivot], 0) + RIDGE * trace;
		least = fmin(least, normal[pivot][pivot] / trace);
		for (size_t i = 0; i < pivot; i++) {
			double factor = normal[i][pivot] / normal[pivot][pivot];

			for (size_t j = 0; j < pivot; j++)
				normal[i][j] -= factor * normal[pivot][j];
		}
	}
	return least;
}

static struct vec3 solve_offset(double normal[static COLUMNS][COLUMNS], size_t first)
{
	double weights[COLUMNS] = { 1, 1 };

	for (size_t i = first; i < COLUMNS; i++) {
		weights[i] = 0;
		for (size_t j = 0; j < i; j++)
			weights[i] -= normal[i][j] * weights[j] / normal[i][i];
	}
	return vec3((float)weights[OFFSET], (float)weights[OFFSET + 1], (float)weights[OFFSET + 2]);
}

struct axis_trial axis_fit_try(const struct axis_fit *fit, enum axis_law law, unsigned int map)
{
	double normal[COLUMNS][COLUMNS] = { 0 }, count = MAX(fit->count, 1);
	size_t first = law == AXIS_LAW_DIP ? EXPECTED : OFFSET;
	struct axis_trial trial = { 0 };

	if (law == AXIS_LAW_DIP)
		add_dip(normal, fit, map);
	else
		add_turn(normal, fit, map, law == AXIS_LAW_TURN_WITH_OFFSET);
	trial.change = (float)(normal[OBSERVED][OBSERVED] / count);
	if (law != AXIS_LAW_TURN) {
		trial.has_offset = eliminate(normal, first) > LEAST_PIVOT;
		trial.offset = solve_offset(normal, first);
	}

	double misfit = normal[OBSERVED][OBSERVED], negated = misfit;

	if (law != AXIS_LAW_DIP) {
		misfit += 2 * normal[OBSERVED][EXPECTED] + normal[EXPECTED][EXPECTED];
		negated += -2 * normal[OBSERVED][EXPECTED] + normal[EXPECTED][EXPECTED];
		trial.predicted = (float)(normal[EXPECTED][EXPECTED] / count);
	}
	trial.misfit = (float)(fmax(misfit, 0) / count);
	trial.negated_misfit = (float)(fmax(negated, 0) / count);
	return trial;
}

float axis_fit_upward(const struct axis_fit *fit, unsigned int map, struct vec3 offset)
{
	double sum = 0;

	for (unsigned int i = 0; i < 3; i++) {
		struct map_row field = map_row(map, i);

		sum += field.sign * moment(fit, PRODUCTS + 3 * i + field.axis, ONE) -
		       vec3_component(offset, (int)i) * moment(fit, SINGLES + i, ONE);
	}
	return (float)(sum / fmax(moment(fit, ONE, ONE), 1e-30));
}
