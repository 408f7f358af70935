/*
 * Which of the 48 ways to exchange and reverse three axes makes two sensors agree. Both laws below
 * are linear in products of the readings, so sums of such products serve to try every way at once,
 * without keeping the samples.
 */
#pragma once

#include "motion/vector.h"

#define AXIS_MAPS 48
#define AXIS_FIT_FEATURES 15

/* Map 0 is the identity. Maps `n` and `n ^ 1` are each other's negatives. */
struct mat3 axis_map_matrix(unsigned int map);

enum axis_law {
	/*
	 * A vector that stands still in the world turns against the gyroscope: dv/dt = -ω × v. The
	 * map takes the gyroscope's axes to those of the vector's sensor.
	 */
	AXIS_LAW_TURN,
	/* The same, for a sensor with an unknown offset. */
	AXIS_LAW_TURN_WITH_OFFSET,
	/*
	 * The upward part of the field stays the same, whatever its offset. The map takes the
	 * magnetometer's axes to the accelerometer's, and fits just as its negative does.
	 */
	AXIS_LAW_DIP,
};

/* One observation. A weighted sum of them obeys the law too, so they may be filtered. */
struct axis_features {
	float values[AXIS_FIT_FEATURES];
};

/* All zero to begin with. Doubles, because an offset can be fifty times the field. */
struct axis_fit {
	double moments[AXIS_FIT_FEATURES * (AXIS_FIT_FEATURES + 1) / 2];
	float count;
};

/* How one map fares. Squares are weighted means. */
struct axis_trial {
	float misfit;	      /* the square of what the law leaves unexplained */
	float negated_misfit; /* the same for the map's negative */
	float change;	      /* turns: the square of dv/dt */
	float predicted;      /* turns: the square of ω × v, less what an offset can explain */
	struct vec3 offset;   /* in the axes that the map leads to */
	bool has_offset;      /* the movement was varied enough to show it */
};

struct axis_features axis_features_of_turn(struct vec3 rate, struct vec3 vector,
					   struct vec3 change_per_s);
struct axis_features axis_features_of_dip(struct vec3 up, struct vec3 field);

/* The lengths of what axis_features_of_turn was given. */
float axis_features_rate(const struct axis_features *features);
float axis_features_change(const struct axis_features *features);

void axis_fit_add(struct axis_fit *fit, const struct axis_features *features, float weight);

/* Halves the weight of all that has been added. */
void axis_fit_age(struct axis_fit *fit);

struct axis_trial axis_fit_try(const struct axis_fit *fit, enum axis_law law, unsigned int map);

/* For AXIS_LAW_DIP: the mean of up · (map × field - offset). */
float axis_fit_upward(const struct axis_fit *fit, unsigned int map, struct vec3 offset);
