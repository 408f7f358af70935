/* Orientation without a gyroscope: both other sensors are smoothed, and taken as they point. */
#pragma once

#include "motion/calibration.h"
#include "motion/quaternion.h"

/* All zero to begin with. Everything is in the device's frame. */
struct geomagnetic {
	struct vec3 up;	   /* m/s² */
	struct vec3 field; /* raw, µT */
	float shake;	   /* the mean square by which the acceleration departs from `up` */
	bool has_up, has_field;
};

/* `seconds` have passed since that sensor's previous reading. */
void geomagnetic_feed_accelerometer(struct geomagnetic *geomagnetic, struct vec3 raw,
				    float seconds);
void geomagnetic_feed_magnetometer(struct geomagnetic *geomagnetic, struct vec3 raw, float seconds);

struct quat geomagnetic_orientation(const struct geomagnetic *geomagnetic,
				    const struct mag_calibration *calibration);

/* In radians, at 95%, for a field that is expected to be wrong by `field_error` µT. */
float geomagnetic_heading_error(const struct geomagnetic *geomagnetic,
				const struct mag_calibration *calibration, float field_error);
