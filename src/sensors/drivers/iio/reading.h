/* From a sensor's channels, read directly or out of a scan, to an event in Android's units. */
#pragma once

#include "sensors/drivers/iio/chip.h"
#include "sensors/drivers/iio/scan.h"

struct iio_reading {
	const struct chip_sensor *sensor;
	int directory;
	bool scaled; /* the scales and offsets have been read */
	double scale[CHIP_MAX_CHANNELS], offset[CHIP_MAX_CHANNELS];
	bool near;
	bool has_fraction; /* the last direct reading was printed with one */
};

/* Looks up the scales, which others may have changed since the sensor was last on. */
void reading_begin(struct iio_reading *reading, int directory, const struct chip_sensor *sensor);

/*
 * Both leave the timestamp to the caller. -EBADMSG: the device gave no usable numbers; -ENODATA: it
 * said that it does not know.
 */
int reading_take_direct(struct iio_reading *reading, struct handset_event *event);
int reading_take_scan(struct iio_reading *reading, const struct scan_element *const *elements,
		      const uint8_t *scan, struct handset_event *event);

/* Raw counts from this one up are near. It is lower while the sensor is near already. */
double reading_near_threshold(const struct iio_reading *reading);
