/* What desktops know about a sensor and Android has no word for. */
#pragma once

#include "handset/handset.h"

/* In the keyboard half of a convertible, so it says nothing about the screen. */
#define SENSOR_BASE_ACCELEROMETER (HANDSET_SENSOR_PRIVATE + 0x1100)

/* A light sensor without a unit: 0 to 100. */
#define SENSOR_LIGHT_PERCENT (HANDSET_SENSOR_PRIVATE + 0x1101)

/* In an accelerometer's flags: the matrix that desktops use for it points z into the screen. */
#define SENSOR_FLAG_DESKTOP_MIRRORS_Z 0x80000000u

/* Its type is a calibrated one, but nobody vouches for that: a recording may hold raw values. */
#define SENSOR_FLAG_MAY_BE_RAW 0x08000000u
