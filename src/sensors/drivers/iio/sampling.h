/* The sampling rate of a channel, wherever its driver keeps it. */
#pragma once

#include <stdbool.h>

/* 0 if the device does not say. */
double sampling_fastest_hz(int directory, const char *channel);

/* Whether both channels run at one rate. */
bool sampling_is_shared(int directory, const char *channel, const char *other);

/* Sets the offered rate that suits `wanted_hz`. Returns the rate in force, or 0 if unknown. */
double sampling_set_hz(int directory, const char *channel, double wanted_hz);
