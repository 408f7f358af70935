/* The sampling rate of a channel, wherever its driver keeps it. */
#pragma once

#include "sensors/drivers/iio/changes.h"

/* 0 if the device does not say. */
double sampling_fastest_hz(int directory, const char *channel);

/* Whether both channels run at one rate. */
bool sampling_is_shared(int directory, const char *channel, const char *other);

/*
 * Sets the offered rate that suits `wanted_hz`; with `is_range`, any between those that are listed.
 * Returns the rate in force, or 0 if unknown.
 */
double sampling_set_hz(struct changes *changes, const char *channel, bool is_range,
		       double wanted_hz);
