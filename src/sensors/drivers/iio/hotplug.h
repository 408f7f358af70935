/* Device events and udev's properties: hotplug_udev.c, or hotplug_plain.c where only libc is. */
#pragma once

#include "base/loop.h"

#define HOTPLUG_SUBSYSTEMS "iio", "input", "hwmon"

struct hotplug;

/*
 * Calls `changed` when a device of those subsystems may have come or gone. If only listening fails,
 * the error comes with a `hotplug` that serves for the rest.
 */
int hotplug_open(struct loop *loop, void (*changed)(void *data), void *data,
		 struct hotplug **hotplug);
void hotplug_close(struct hotplug *hotplug);

/* False while udev has yet to give the device its properties and permissions. */
bool hotplug_is_settled(struct hotplug *hotplug, const char *path);

/* False if the device at that sysfs path has no such property. */
bool hotplug_property(struct hotplug *hotplug, const char *path, const char *key, char *out,
		      size_t size);
