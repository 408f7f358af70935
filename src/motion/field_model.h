/*
 * One account of what the magnetometer reads: the Earth's field in the level frame, a passing
 * disturbance, and the iron of the device. The direction of the field is the heading, and how it
 * drifts tells the gyroscope's errors about the vertical, which the accelerometer cannot see.
 */
#pragma once

#include "motion/attitude.h"
#include "motion/calibration.h"

struct field_model {
	struct kalman kalman;
	float unrest; /* the variance of the disturbance that its recent changes imply, in µT² */
	float iron_walk; /* µT per root radian turned */
	float drift;	 /* rad/s at which the level frame's north is left behind */
};

/* An interval, with what all models need from it. */
struct field_step {
	const struct strapdown *strapdown;
	const struct attitude_report *report;
	float roughness; /* the unrest of the surroundings over a longer time, in µT² */
	bool at_rest;	 /* by the magnetometer too */
};

/* Knows the gyroscope as `attitude` does. The field and the hard iron have yet to be set. */
void field_model_init(struct field_model *model, const struct attitude *attitude,
		      const struct mat3 *soft_iron);

/* Each of these forgets what it sets, and the disturbance. Deviations are in µT. */
void field_model_set_field(struct field_model *model, struct vec3 field, float deviation);
void field_model_set_iron(struct field_model *model, struct vec3 hard_iron, float deviation);
/* Sets the hard iron that explains the latest reading. */
void field_model_blame_iron(struct field_model *model, const struct strapdown *strapdown,
			    float deviation);

/* Supposes that the bias is zero to within `deviation` rad/s, unless it is known better. */
void field_model_trust_gyroscope(struct field_model *model, float deviation);
/* Supposes that the bias may be off by that. */
void field_model_doubt_gyroscope(struct field_model *model, float deviation);

/* Returns the log-likelihood of the interval, up to a constant. */
float field_model_step(struct field_model *model, const struct field_step *step);

/* False if it has gone where no sensor could have led it. */
bool field_model_sound(const struct field_model *model);

struct vec3 field_model_field(const struct field_model *model);
struct vec3 field_model_disturbance(const struct field_model *model);
struct mag_calibration field_model_calibration(const struct field_model *model);
float field_model_iron_variance(const struct field_model *model);

/* The turn about the vertical from the level frame to East-North-Up, and its variance. */
float field_model_heading(const struct field_model *model);
float field_model_heading_variance(const struct field_model *model);

/* Whether `other` says nothing that `model` does not. */
bool field_model_covers(const struct field_model *model, const struct field_model *other);
