/* A simulated phone with flawed sensors, wired to the filter. */
#pragma once

#include "motion/fusion.h"
#include "sim/random.h"

enum movement {
	RESTING,
	TUMBLING, /* by hand, about all axes */
	WALKING,  /* held in front, along a winding path */
	SPINNING, /* about the vertical, at `spin` */
	RUNNING,  /* in a trouser pocket, where each footfall whips it round */
};

struct readings {
	int64_t time_ns;
	struct vec3 rate, acceleration, field;
};

struct rig {
	/* For tests to set, at any time. */
	double rate_hz;
	int field_every; /* the magnetometer has a reading for every so many of the others */
	float noise;	 /* 1 for a phone's */
	float spin;	 /* rad/s */
	float winding;	 /* rad/s, at the most, of a walk's course */
	struct vec3 bias, accel_offset, hard_iron;
	struct mat3 distortion;
	struct vec3 earth_field, push; /* in East-North-Up */
	bool no_gyroscope, no_magnetometer;
	bool (*spoil)(struct rig *rig, struct readings *readings); /* false drops them */

	struct fusion fusion;
	struct quat truth;
	struct readings previous; /* as they were fed */
	struct random random;
	double seconds;
	long samples;

	/* Over the latest run, in degrees. */
	float worst_error, worst_tilt;
	float covered; /* the share of the time for which the heading error estimate held */
};

void rig_init(struct rig *rig, uint64_t seed);

/* Moves on by one sample, without feeding it. */
struct readings rig_sample(struct rig *rig, enum movement movement);

/* Fails the test if any result is ever not finite, or a quaternion not a unit. */
void rig_run(struct rig *rig, enum movement movement, double seconds);

/* Of the present results, in degrees. */
float rig_error(const struct rig *rig);
float rig_tilt(const struct rig *rig);

/* In µT. */
float rig_iron_error(const struct rig *rig);

struct vec3 rig_random_vector(struct rig *rig, float length);
