/*
 * Interrupts for when light or proximity changes, which spare the polling. A line may not be wired
 * and a driver may count thresholds in other units, so they have to earn their trust.
 */
#pragma once

#include "sensors/drivers/iio/changes.h"
#include "sensors/drivers/iio/reading.h"

struct threshold {
	bool armed;
	double low, high; /* the raw readings between which no interrupt is due */
	bool announced;	  /* an interrupt has come since the last reading */
	bool rise_proven, fall_proven;
	bool missed; /* a change went unannounced while we relied on them */
	bool relied_on;
	int64_t doubt_until_ns;
};

/* Both do nothing if it is so already. What is proven outlasts them. */
void threshold_arm(struct threshold *threshold, struct changes *changes,
		   const struct iio_reading *reading);
void threshold_disarm(struct threshold *threshold, struct changes *changes,
		      const struct iio_reading *reading);

enum threshold_reading {
	THRESHOLD_FAILED,
	THRESHOLD_FIRST, /* since the sensor was switched on */
	THRESHOLD_SAME,
	THRESHOLD_CHANGED,
};

/* After each reading: moves the limits around it, and decides on `relied_on`. */
void threshold_follow(struct threshold *threshold, struct changes *changes,
		      const struct iio_reading *reading, enum threshold_reading outcome);
