/*
 * One account of what the magnetometer reads: the Earth's field in the level frame, a local
 * disturbance, and the iron of the device. The direction of the field is the heading, and how it
 * drifts tells the gyroscope's errors about the vertical, which the accelerometer cannot see.
 */
#pragma once

#include "motion/attitude.h"
#include "motion/calibration.h"

struct field_model {
	struct kalman kalman;
	float iron_walk; /* µT per root radian turned */
	float drift;	 /* rad/s at which the level frame's north is left behind */
};

/* An interval, with what all models need from it. */
struct field_step {
	const struct strapdown *strapdown;
	const struct attitude_report *report;
	bool at_rest; /* by the magnetometer too */

	/* Of weight 0 if there were too few readings. */
	struct field_sum mean;
	/*
	 * The second difference of three half intervals. The local field changes too smoothly to
	 * show in it, and a footstep's wobble does not: that measures the iron without any turn.
	 */
	struct field_sum wobble;
	float wobble_noise; /* its variance over that of one reading, or 0 without it */
};

/* Logarithms of likelihoods, up to a constant. */
struct field_evidence {
	float inertial, mean, wobble;
};

void field_step_init(struct field_step *step, const struct strapdown *strapdown,
		     const struct attitude_report *report, bool at_rest);

/* Knows the gyroscope as `attitude` does. The field and the hard iron have yet to be set. */
void field_model_init(struct field_model *model, const struct attitude *attitude,
		      const struct mat3 *soft_iron);

/* Each of these forgets what it sets, and the disturbance. Deviations are in µT. */
void field_model_set_field(struct field_model *model, struct vec3 field, float deviation);
void field_model_set_iron(struct field_model *model, struct vec3 hard_iron, float deviation);

/* Supposes that the bias is within `deviation` rad/s of this, and returns the log-likelihood. */
float field_model_suppose_bias(struct field_model *model, struct vec3 bias, float deviation);

struct field_evidence field_model_step(struct field_model *model, const struct field_step *step);

/* False if it has gone where no sensor could have led it. */
bool field_model_sound(const struct field_model *model);

struct vec3 field_model_bias(const struct field_model *model);
struct vec3 field_model_field(const struct field_model *model);
struct vec3 field_model_disturbance(const struct field_model *model);
struct vec3 field_model_iron(const struct field_model *model);
struct mag_calibration field_model_calibration(const struct field_model *model);
float field_model_iron_variance(const struct field_model *model);

/* The turn about the vertical from the level frame to East-North-Up, and its variance. */
float field_model_heading(const struct field_model *model);
float field_model_heading_variance(const struct field_model *model);

/* Whether `other` says nothing that `model` does not. */
bool field_model_covers(const struct field_model *model, const struct field_model *other);
