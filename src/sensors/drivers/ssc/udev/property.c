#include "sensors/drivers/ssc/udev/property.h"

#include <libudev.h>
#include <string.h>

char *ssc_udev_property(const char *key, const char **node)
{
	static const char *const names[] = { "fastrpc-sdsp", "fastrpc-sdsp-secure", "fastrpc-adsp",
					     "fastrpc-adsp-secure" };
	struct udev *udev = udev_new();
	char *copy = NULL;

	for (size_t i = 0; udev && !copy && i < ARRAY_SIZE(names); i++) {
		struct udev_device *device =
			udev_device_new_from_subsystem_sysname(udev, "misc", names[i]);
		const char *value = device ? udev_device_get_property_value(device, key) : NULL;

		copy = value ? strdup(value) : NULL;
		*node = names[i];
		udev_device_unref(device);
	}
	udev_unref(udev);
	return copy;
}
