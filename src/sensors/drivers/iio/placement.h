/* Where and how a device is built in, by udev's properties and by sysfs. */
#pragma once

#include "sensors/drivers/iio/axes.h"
#include "sensors/drivers/iio/device.h"

struct placement {
	struct mounting mounting;
	bool has_accelerometer; /* on this chip, which the kernel may show as several devices */
	bool in_base;
};

void placement_read(const struct device *device, bool is_accelerometer,
		    struct placement *placement);

/* The matrix of an accelerometer. Its description learns what desktops need to know. */
struct mount_matrix placement_of_accelerometer(const struct placement *placement,
					       struct handset_sensor *description);

/* A line of the dump, which `handset sensors orient` reads. */
void placement_dump(const char *id, const struct mount_matrix *matrix, FILE *out);

/* The matrix of any other channel type: "anglvel". */
struct mount_matrix placement_of_channel(const struct placement *placement,
					 const struct device *device, const char *channel);
