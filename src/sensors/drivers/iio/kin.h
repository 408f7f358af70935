/* Which accelerometer a gyroscope or magnetometer is nearest of kin to. */
#pragma once

#include "sensors/drivers/iio/device.h"

/* The closer, the larger. */
enum kinship {
	KIN_NONE = 0,
	KIN_SAME_BOARD = 1,
	KIN_SAME_PACKAGE = 2, /* by a quirk, since the kernel shows two unrelated devices */
	KIN_SAME_DEVICE = 3,  /* one IIO device, or two of one parent */
};

/* Unless the result is KIN_NONE, close `accelerometer`. */
enum kinship kin_open_accelerometer(const struct device *device,
				    const struct quirk_subject *subject,
				    struct device *accelerometer);
