#include "sensors/drivers/iio/kin.h"

#include <dirent.h>
#include <string.h>

#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"

static bool is_accelerometer(int directory, const char *name)
{
	return attribute_exists(directory, "%s/in_accel_x_raw", name) ||
	       attribute_exists(directory, "%s/scan_elements/in_accel_x_en", name);
}

static size_t common_length(const char *a, const char *b)
{
	size_t length = 0;

	while (a[length] && a[length] == b[length])
		length++;
	return length;
}

static enum kinship kinship_of(const struct device *device, const char *package,
			       const struct device *other)
{
	size_t parent_length = (size_t)(strrchr(device->path, '/') + 1 - device->path);

	/* Devices without a parent lie side by side in /sys/devices, but share no chip. */
	if (strcmp(device->parent, "devices") != 0 && !strcmp(device->parent, other->parent) &&
	    common_length(device->path, other->path) >= parent_length)
		return KIN_SAME_DEVICE;

	struct quirk_subject subject = device_subject(other, HANDSET_SENSOR_ACCELEROMETER, "accel");
	const char *its_package = quirks_get(device_quirks(device), &subject, "package");

	return package && its_package && !strcmp(package, its_package) ? KIN_SAME_PACKAGE
								       : KIN_SAME_BOARD;
}

/* Of two that are equally close, the one on the same bus. */
static bool is_nearer(const struct device *device, const struct device *a, const struct device *b)
{
	size_t first = common_length(device->path, a->path);
	size_t second = common_length(device->path, b->path);

	return first != second ? first > second : strcmp(a->path, b->path) < 0;
}

enum kinship kin_open_accelerometer(const struct device *device,
				    const struct quirk_subject *subject,
				    struct device *accelerometer)
{
	const char *package = quirks_get(device_quirks(device), subject, "package");
	enum kinship best = KIN_NONE;
	struct dirent *entry;

	if (is_accelerometer(device->directory, "."))
		return sysfs_device_open(accelerometer, device->hub, device->hotplug, device->path)
			       ? KIN_SAME_DEVICE
			       : KIN_NONE;

	DIR *list = opendir(IIO_BUS_DIRECTORY);

	while (list && (entry = readdir(list))) {
		char link[sizeof(IIO_BUS_DIRECTORY) + sizeof(entry->d_name)];
		struct device other;

		text_format(link, sizeof(link), IIO_BUS_DIRECTORY "/%s", entry->d_name);
		if (!is_accelerometer(dirfd(list), entry->d_name) ||
		    !sysfs_device_open(&other, device->hub, device->hotplug, link))
			continue;

		enum kinship kinship = kinship_of(device, package, &other);

		if (best != KIN_NONE &&
		    (kinship < best ||
		     (kinship == best && !is_nearer(device, &other, accelerometer)))) {
			sysfs_device_close(&other);
			continue;
		}
		if (best != KIN_NONE)
			sysfs_device_close(accelerometer);
		*accelerometer = other;
		best = kinship;
	}
	if (list)
		closedir(list);
	return best;
}
