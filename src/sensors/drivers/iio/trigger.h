/* What makes a device take a scan. */
#pragma once

#include "sensors/drivers/iio/chip.h"

/*
 * Keeps the trigger that is set, or else sets the device's own. Returns the trigger's open
 * directory, or -1: devices with a FIFO need none.
 */
int trigger_attach(const struct iio_chip *chip);
