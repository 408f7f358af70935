/*
 * Orientation from an accelerometer, a gyroscope and a magnetometer, of which the last two may be
 * uncalibrated or absent. Feed each sensor at its own rate, in the order of the timestamps; among
 * readings of the same time, the gyroscope's goes first. Readings that cannot be real are passed
 * over. Every result is finite at all times, and every quaternion a unit.
 */
#pragma once

#include "motion/geomagnetic.h"
#include "motion/heading.h"
#include "motion/mag_calibrator.h"

enum fusion_phase {
	FUSION_WITHOUT_GYROSCOPE,
	FUSION_ALIGNING, /* the mean acceleration is finding the vertical */
	FUSION_TRACKING,
};

/* The members are private. */
struct fusion {
	enum fusion_phase phase;
	struct strapdown strapdown;
	struct attitude attitude;
	struct heading heading;
	struct rest rest;
	struct vec3 earlier_bias; /* the estimate of some seconds ago */
	int64_t field_ns;
	float without_field; /* s */

	/* The calibrator is fed only while the gyroscope is not. */
	struct geomagnetic geomagnetic;
	struct mag_calibrator calibrator;
};

void fusion_init(struct fusion *fusion);

void fusion_feed_gyroscope(struct fusion *fusion, int64_t time_ns, struct vec3 rad_per_s);
void fusion_feed_accelerometer(struct fusion *fusion, int64_t time_ns, struct vec3 m_per_s2);
void fusion_feed_magnetometer(struct fusion *fusion, int64_t time_ns, struct vec3 microtesla);

/* Whether the results mean anything yet: the accelerometer has been heard. */
bool fusion_ready(const struct fusion *fusion);

/* From all the sensors that are being fed. North is magnetic north. */
struct quat fusion_orientation(const struct fusion *fusion);
/* With an arbitrary north that the magnetometer never turns. */
struct quat fusion_game_orientation(const struct fusion *fusion);
/* From the accelerometer and the magnetometer alone. */
struct quat fusion_geomagnetic_orientation(const struct fusion *fusion);

/* In radians, up to pi: the heading is within this of the truth 95% of the time. */
float fusion_heading_error(const struct fusion *fusion);
float fusion_geomagnetic_heading_error(const struct fusion *fusion);

/* In the device's frame: what the accelerometer would read at rest. */
struct vec3 fusion_gravity(const struct fusion *fusion);
/* The latest magnetometer reading, calibrated. */
struct vec3 fusion_field(const struct fusion *fusion);

/* What has been learnt. It is worth saving from medium accuracy upwards. */
struct gyro_calibration fusion_gyro_calibration(const struct fusion *fusion);
enum motion_accuracy fusion_gyro_accuracy(const struct fusion *fusion);
struct mag_calibration fusion_mag_calibration(const struct fusion *fusion);
enum motion_accuracy fusion_mag_accuracy(const struct fusion *fusion);

/* Starts from a saved calibration, which may be stale. One that is not plausible is ignored. */
void fusion_restore_gyro(struct fusion *fusion, const struct gyro_calibration *saved);
void fusion_restore_mag(struct fusion *fusion, const struct mag_calibration *saved);
