/* A Kalman filter whose steps are sparse: each touches only the states that it names. */
#pragma once

#include "motion/vector.h"

#define KALMAN_STATES 20
#define KALMAN_TERMS 12

/* Aligned for vector instructions as far as malloc's memory is. */
#define KALMAN_ALIGNED __attribute__((aligned(_Alignof(max_align_t))))
typedef float kalman_row[KALMAN_STATES] KALMAN_ALIGNED;

struct kalman {
	kalman_row state;
	kalman_row covariance[KALMAN_STATES];
	int count;
};

/* A weighted sum of states. */
struct kalman_sum {
	int count;
	uint8_t index[KALMAN_TERMS];
	float weight[KALMAN_TERMS];
};

struct kalman_observation {
	struct kalman_sum sum;
	float value;
	float variance;
};

/* How well a run of observations was foreseen. */
struct kalman_fit {
	float squares; /* the sum of the squared innovations, each over its variance */
	float spread;  /* the product of those variances */
};

#define KALMAN_FIT_NONE ((struct kalman_fit){ .spread = 1 })

static inline void kalman_term(struct kalman_sum *sum, int index, float weight)
{
	sum->index[sum->count] = (uint8_t)index;
	sum->weight[sum->count++] = weight;
}

static inline void kalman_terms(struct kalman_sum *sum, int first, struct vec3 weights)
{
	kalman_term(sum, first, weights.x);
	kalman_term(sum, first + 1, weights.y);
	kalman_term(sum, first + 2, weights.z);
}

static inline struct vec3 kalman_vector(const struct kalman *kalman, int first)
{
	return vec3_load(&kalman->state[first]);
}

/* The variances of three states, summed. */
static inline float kalman_vector_variance(const struct kalman *kalman, int first)
{
	return kalman->covariance[first][first] + kalman->covariance[first + 1][first + 1] +
	       kalman->covariance[first + 2][first + 2];
}

static inline void kalman_add_noise(struct kalman *kalman, int first, int count, float variance)
{
	for (int i = first; i < first + count; i++)
		kalman->covariance[i][i] += variance;
}

void kalman_add_noise_along(struct kalman *kalman, int first, struct vec3 direction,
			    float variance);

float kalman_value(const struct kalman *kalman, const struct kalman_sum *sum);
float kalman_variance(const struct kalman *kalman, const struct kalman_sum *sum);

/* Makes states independent of all others, with this standard deviation. Their values stay. */
void kalman_forget(struct kalman *kalman, int first, int count, float deviation);

/* The error of a state becomes that of the sum, plus noise. Its value is the caller's to set. */
void kalman_propagate(struct kalman *kalman, int index, const struct kalman_sum *sum,
		      float variance);

/* Multiplies the errors of states by a factor. Their values stay. */
void kalman_inflate(struct kalman *kalman, int first, int count, float factor);

/* Multiplies states by a factor. */
void kalman_scale(struct kalman *kalman, int first, int count, float factor);

/* Turns two adjacent states anticlockwise, as a vector in the plane. */
void kalman_turn(struct kalman *kalman, int first, float radians);

void kalman_observe(struct kalman *kalman, const struct kalman_observation *observation,
		    struct kalman_fit *fit);

#define KALMAN_NO_SLACK (-1)

/*
 * Observes the three components of a vector under Student's distribution with `tails` degrees of
 * freedom. A reading that is further off than expected is put down to the three states from
 * `slack` on, which must be terms of weight 1, or else to noise. Returns the log-likelihood, up to
 * a constant.
 */
float kalman_observe_robustly(struct kalman *kalman,
			      const struct kalman_observation readings[static 3], int slack,
			      float tails);

/*
 * Observes, and rewrites the observation as one of the first three states alone that teaches the
 * same about them. Another filter that begins with the same states can then take it over.
 */
void kalman_observe_and_share(struct kalman *kalman, struct kalman_observation *observation);

/* False once rounding or overflow has ruined it. */
bool kalman_sound(const struct kalman *kalman);
