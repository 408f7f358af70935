/* Interrupts for when light or proximity changes, which spare the polling. */
#pragma once

#include "sensors/drivers/iio/reading.h"

/* The descriptor of the device's events, non-blocking, or a negative errno. */
int threshold_open(int node);

/*
 * Empties it. Drivers disagree on how to number the channel of an event, so nothing is told apart.
 * False if the device is gone.
 */
bool threshold_drain(int events);

/* Puts the thresholds around what the sensor now reads. */
int threshold_follow(int directory, const struct iio_reading *reading);

int threshold_enable(int directory, const struct chip_sensor *sensor, bool on);
