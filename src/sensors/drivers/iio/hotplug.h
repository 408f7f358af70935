/* Device events and udev's properties: hotplug_udev.c, or hotplug_plain.c where only libc is. */
#pragma once

#include "base/loop.h"

#define HOTPLUG_SUBSYSTEMS "iio", "input", "hwmon", "platform"

struct hotplug;

/*
 * A device of those subsystems may have come or gone. `path` is the one that udev has just finished
 * with, whose properties and permissions may be new; NULL if any device may be meant.
 */
typedef void (*hotplug_fn)(void *data, const char *path);

/* If only listening fails, the error comes with a `hotplug` that serves for the rest. */
int hotplug_open(struct loop *loop, hotplug_fn changed, void *data, struct hotplug **hotplug);
void hotplug_close(struct hotplug *hotplug);

/* False if the device at that sysfs path has no such property. */
bool hotplug_property(struct hotplug *hotplug, const char *path, const char *key, char *out,
		      size_t size);
