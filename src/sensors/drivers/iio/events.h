/* A device's interrupts, as the kernel passes them on. */
#pragma once

#include "sensors/drivers/iio/changes.h"

/* What a round of events was about. */
struct iio_news {
	bool light, proximity, motion;
	int nearness; /* of the last proximity event: 1 if rising, -1 if falling, else 0 */
};

/* The descriptor of the device's events, non-blocking, or a negative errno. */
int events_open(int node);

/* Empties it. False if the device is gone. */
bool events_drain(int events, struct iio_news *news);

/* `pattern` is a shell pattern for files in events/, without "_en" or "_value". */
bool events_exist(int directory, const char *const *patterns);

/* Switches the events of the first pattern that has any. */
int events_enable(struct changes *changes, const char *const *patterns, bool on);

/* Gives those of their thresholds that are 0 a value. */
void events_fill_thresholds(struct changes *changes, const char *const *patterns, double value);
