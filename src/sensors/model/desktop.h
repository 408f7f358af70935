/* What desktops know about a sensor and Android has no word for. */
#pragma once

#include "handset/handset.h"

/* In the keyboard half of a convertible, so it says nothing about the screen. */
#define SENSOR_BASE_ACCELEROMETER (HANDSET_SENSOR_PRIVATE + 0x1100)

/* A light sensor without a unit: 0 to 100. */
#define SENSOR_LIGHT_PERCENT (HANDSET_SENSOR_PRIVATE + 0x1101)

/* The count of a proximity sensor, of which its near level makes near and far. */
#define SENSOR_PROXIMITY_RAW (HANDSET_SENSOR_PRIVATE + 0x1103)

/* An accelerometer's own interrupt: an event when it is moved. A gentle move may go unnoticed. */
#define SENSOR_MOTION_INTERRUPT (HANDSET_SENSOR_PRIVATE + 0x1104)

/* In an accelerometer's flags: the matrix that desktops use for it points z into the screen. */
#define SENSOR_FLAG_DESKTOP_MIRRORS_Z 0x80000000u

/* Its type is a calibrated one, but nobody vouches for that: a recording may hold raw values. */
#define SENSOR_FLAG_MAY_BE_RAW 0x08000000u

/* Nothing says how this chip lies in the device, so its samples are in the chip's own axes. */
#define SENSOR_FLAG_AXES_UNKNOWN 0x40000000u

/* At SENSOR_WATCH_PERIOD_NS or slower, any change beyond noise cuts the latency short. */
#define SENSOR_FLAG_WATCHES 0x20000000u
#define SENSOR_WATCH_PERIOD_NS INT64_C(750000000)
