/* The raw count from which a proximity sensor is near. */
#pragma once

#include "sensors/drivers/iio/chip.h"

/* From the configuration, a quirk, udev or the driver. If none has it: 0, and advice in the log. */
double near_level_find(const struct device *device, const struct chip_sensor *sensor);
