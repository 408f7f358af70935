/* The sampling rates that a device offers. */
#pragma once

#define IIO_RATE_MAX_HZ 1e6

/*
 * From the text of sampling_frequency_available, a list or "[min step max]": the slowest rate that
 * serves `wanted_hz`, or else the fastest. 0 if the text names no rate.
 */
double rate_choose(const char *available, double wanted_hz);

/* For a driver that lists only its limits, and takes any rate between them. */
double rate_choose_between(const char *available, double wanted_hz);
