/* What makes a device take a scan. */
#pragma once

#include "sensors/drivers/iio/changes.h"
#include "sensors/drivers/iio/device.h"

/* Ready for use once settings.directory is -1. */
struct trigger {
	struct changes settings; /* its directory is -1 while there is no trigger */
	bool is_timer;		 /* it knows nothing of the chip's conversions */
	bool is_ours;		 /* we made it, and remove it */
};

/* Whether the device has a trigger, can be given one, or needs none. */
bool trigger_is_available(const struct device *device);

/*
 * Keeps the trigger that is set, or else sets the device's own, or else a timer. There may be none
 * afterwards: devices with a FIFO need none.
 */
void trigger_attach(struct trigger *trigger, const struct device *device, struct changes *changes);

/* After the device's own changes were undone. */
void trigger_release(struct trigger *trigger, const struct device *device);
