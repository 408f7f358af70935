/* Where and how a sensor is built in: by sysfs, udev, the chips that it shares a package with, and
 * quirks. */
#pragma once

#include "sensors/drivers/iio/device.h"

struct placement {
	struct mount_matrix matrix;	/* from the chip's values to Android's, as it stands */
	struct mount_matrix correction; /* what packages and quirks add to the plain rule */
	uint32_t flags;			/* for its description */
	bool in_base;
};

/* `channel` is the sensor's channel type, such as "anglvel". */
struct placement placement_find(const struct device *device, int32_t type, const char *channel);

bool placement_equal(const struct placement *a, const struct placement *b);

/* Gives a description, which has no id yet, what desktops need to know. */
void placement_describe(const struct placement *placement, struct handset_sensor *description);

/*
 * Before quirks, users cured wrong axes with a mount_matrix in the configuration. Where that is
 * just the correction, this leaves it to the configuration, so that it is not made twice.
 */
void placement_heed_configuration(struct placement *placement, const struct device *device,
				  const struct handset_sensor *description);

/* Lines of the dump. `handset sensors orient` reads the matrix. */
void placement_dump(const struct placement *placement, const char *id, FILE *out);
