/* What the distribution has told udev about the sensor DSP. */
#pragma once

#include "base/macro.h"

/*
 * The property of the first FastRPC node that has it, to be freed, and that node's name. NULL if
 * none has. Absent from a program without libudev.
 */
char *ssc_udev_property(const char *key, const char **node) OPTIONAL;
