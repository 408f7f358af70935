/*
 * The work done for every sample: the gyroscope is integrated, and the other sensors are summed in
 * the frame that it holds steady. That "level frame" has z up and an arbitrary, drifting north.
 */
#pragma once

#include "motion/pace.h"
#include "motion/quaternion.h"

/* Tuned: the seconds between the steps of the Kalman filters. About half a footstep. */
#define INTERVAL 0.3f

/* Physics: the filters are linear, and a hidden turn of this many radians is beyond them. */
#define SLIP_LOST 0.3f

/* The magnetometer's readings m, summed with any weights. R leads into the level frame. */
struct field_sum {
	float weight;
	float seconds;	   /* Σ of their times, from the interval's beginning */
	struct vec3 field; /* Σ R m */
	struct mat3 frame; /* Σ R */
	struct vec3 rate;  /* Σ R ω */
	struct vec3 lead;  /* Σ of the turn between the gyroscope's sample and the reading */
};

/* Sums over a fraction of a second. Vectors are in the level frame; matrices lead into it. */
struct interval {
	float seconds;
	struct mat3 frame;  /* ∫ R dt: the turn that a bias causes */
	struct mat3 turns;  /* ∫ R diag(ω) dt: the turn that an error of scale causes */
	float rate_squared; /* ∫ |ω|² dt */
	float slip; /* the variance of the turn that gaps, saturation or freezing hid, in rad² */
	float blur; /* the same for sparse or repeated samples, which never lose the way */
	struct vec3 raw_turn; /* ∫ of the raw gyroscope, in the device's frame */

	float accel_seconds;
	struct vec3 velocity; /* ∫ R a dt */
	struct vec3 swept; /* ∫ R (ω × a) dt: what a delay of the accelerometer adds to that */
	float accel_squared; /* ∫ |a|² dt */

	struct field_sum halves[2];
	struct field_sum before; /* the second half of the previous interval */
};

struct strapdown {
	struct quat orientation; /* from the device to the level frame */
	struct mat3 frame;	 /* the same */
	struct vec3 bias, scale; /* ω = (raw - bias) (1 + scale) */
	struct vec3 rate;	 /* the latest ω */
	struct interval interval;

	struct pace gyro_pace, accel_pace;
	struct vec3 raw_rate, acceleration, field; /* the latest readings */
	float accel_owed;  /* seconds for which the accelerometer only repeated itself */
	struct vec3 trend; /* the raw gyroscope, smoothed over a footstep */
	float spread;	   /* the mean square by which it departs from that */
	float liveliness;  /* the recent share of its samples that differed from the one before */
	float held;	   /* seconds for which it has repeated one sample */
	int clips;	   /* samples for which an axis of the gyroscope has looked clipped */
	float stuck;	   /* seconds for which the gyroscope has read the same */
	struct vec3 stuck_acceleration; /* in the level frame, when that began */
};

/* Also begins a new interval. */
void strapdown_set(struct strapdown *strapdown, struct quat orientation);

/* Begins the interval that follows on from the one so far. */
void strapdown_continue(struct strapdown *strapdown);

/* Turns the level frame, and what the magnetometer's sums hold, by a small correction. */
void strapdown_correct(struct strapdown *strapdown, struct vec3 rotation);

/* The first two return the seconds since that sensor's previous sample. */
float strapdown_feed_gyroscope(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw);
float strapdown_feed_accelerometer(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw);
void strapdown_feed_magnetometer(struct strapdown *strapdown, int64_t time_ns, struct vec3 raw);

/* sum += factor * other */
void field_sum_add(struct field_sum *sum, const struct field_sum *other, float factor);

/* The gyroscope's mean reading. */
static inline struct vec3 interval_raw_rate(const struct interval *interval)
{
	return vec3_scale(interval->raw_turn, 1 / interval->seconds);
}

/* The turn of the interval about the vertical, in radians. */
static inline float interval_yaw(const struct interval *interval)
{
	return interval->turns.z.x + interval->turns.z.y + interval->turns.z.z;
}

/* The mean square of the linear acceleration, given the part of `velocity` that points up. */
static inline float interval_agitation(const struct interval *interval, float upward)
{
	float excess = interval->accel_squared - 2 * STANDARD_GRAVITY * upward;

	if (interval->accel_seconds == 0)
		return 0;
	return fmaxf(excess / interval->accel_seconds + square(STANDARD_GRAVITY), 0);
}

/* About how far the device turned in the interval, to and fro included, in radians. */
static inline float interval_travel(const struct interval *interval)
{
	return sqrtf(interval->rate_squared * interval->seconds);
}
