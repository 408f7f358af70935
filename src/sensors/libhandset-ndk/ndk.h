/* What the files of libhandset-ndk.so share. */
#pragma once

#include <stdint.h>

/* Outside Android nothing defines these, and the header would hide its newer functions. */
#define __ANDROID_API__ 29
#define __INTRODUCED_IN(level)

#pragma GCC visibility push(default)
#include <android/sensor.h>
#pragma GCC visibility pop

#include "sensors/model/android/convert.h"

struct ASensor {
	struct android_sensor android;
};

static inline int32_t ndk_sensor_handle(const ASensor *sensor)
{
	return sensor->android.hal.handle;
}
