/* Loading a vendor's module. Any of its functions may block, so this is for a thread. */
#pragma once

#include "sensors/model/android/abi.h"

struct vendor_library {
	struct hal_device *device;
	const struct hal_sensor *sensors;
	size_t count;
};

/* Logs the cause of a failure. It stays open: closing under a blocked poll() crashes many. */
int vendor_library_open(struct vendor_library *library, const char *path);
