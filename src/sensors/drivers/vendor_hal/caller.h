/*
 * A thread that loads a vendor's module and makes every call into it but poll(). Settings that
 * follow each other quickly are merged, and one that the module refuses is tried again.
 */
#pragma once

#include "sensors/driver.h"
#include "sensors/drivers/vendor_hal/library.h"

struct vendor_caller {
	/* Set by the owner, and called on its loop. `library` is NULL if loading has failed. */
	void (*loaded)(struct vendor_caller *caller, const struct vendor_library *library);
	void (*flush_refused)(struct vendor_caller *caller, size_t place);

	struct loop_io io;
	struct vendor_calls *calls;
};

/* Waits a moment for the module. Returns its error if that comes in time; it is logged anyway. */
int vendor_caller_start(struct vendor_caller *caller, struct loop *loop, const char *path);

/* Has everything turned off, but leaves a module that hangs behind. */
void vendor_caller_stop(struct vendor_caller *caller);

/* `place` is the owner's number for the sensor, below HUB_MAX_SENSORS. */
void vendor_caller_configure(struct vendor_caller *caller, size_t place, int32_t handle,
			     const struct sensor_setting *setting);
void vendor_caller_flush(struct vendor_caller *caller, size_t place);
