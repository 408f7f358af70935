#include "sensors/drivers/iio/device.h"

#include <ctype.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/model/types.h"

#define I2C_ADDRESS_PATTERN "[0-9]*-[0-9a-f][0-9a-f][0-9a-f][0-9a-f]"

static void read_uevent(struct device *device, const char *file)
{
	char text[4096];

	attribute_read(device->directory, text, sizeof(text), "%s", file);
	for (char *rest = text, *value; (value = strsep(&rest, "\n"));) {
		const char *key = strsep(&value, "=");
		size_t length = strlen(device->compatible);

		if (value && !strcmp(key, "DEVNAME") && *file != '.')
			text_format(device->node, sizeof(device->node), "/dev/%s",
				    text_after(value, "/dev/") ?: value);
		if (value && !fnmatch("OF_COMPATIBLE_[0-9]*", key, 0))
			text_format(device->compatible + length,
				    sizeof(device->compatible) - length, "%s%s", length ? " " : "",
				    value);
	}
}

/* Some drivers give the chip's bus address for a name, which changes with the bus's number. */
static void find_name(struct device *device)
{
	char chip[sizeof(device->name)];
	const char *file = text_after(device->node, "/dev/input/") ? "device/name" : "name";
	char whole[256];

	if (!attribute_read(device->directory, whole, sizeof(whole), "%s", file))
		text_copy(device->name, sizeof(device->name), whole);
	else
		text_copy(device->name, sizeof(device->name), "unnamed");
	if (strcmp(file, "name") != 0 || fnmatch(I2C_ADDRESS_PATTERN, device->name, 0) != 0)
		return;
	text_format(chip, sizeof(chip), "%.*s", (int)strcspn(device->compatible, " "),
		    device->compatible);
	if (!*chip && attribute_read(device->directory, chip, sizeof(chip), "../name"))
		return;

	const char *comma = strchr(chip, ',');

	text_copy(device->address, sizeof(device->address), device->name);
	text_copy(device->name, sizeof(device->name), comma ? comma + 1 : chip);
}

bool sysfs_device_open(struct device *device, struct hub *hub, struct hotplug *hotplug,
		       const char *link)
{
	*device = (struct device){ hub, hotplug, realpath(link, NULL), .directory = -1 };
	if (!device->path)
		return false;
	device->directory = open(device->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (device->directory < 0) {
		sysfs_device_close(device);
		return false;
	}

	const char *end = strrchr(device->path, '/'), *start = end;

	while (start > device->path && start[-1] != '/')
		start--;
	text_format(device->parent, sizeof(device->parent), "%.*s", (int)(end - start), start);
	read_uevent(device, "uevent");
	if (!*device->compatible)
		read_uevent(device, "../uevent");
	find_name(device);
	return true;
}

void sysfs_device_close(struct device *device)
{
	close_fd(&device->directory);
	free(take_pointer(device->path));
}

bool device_tree_has(const struct device *device, const char *property)
{
	return attribute_exists(device->directory, "of_node/%s", property) ||
	       attribute_exists(device->directory, "../of_node/%s", property);
}

bool device_is_in_tree(const struct device *device)
{
	return device_tree_has(device, ".");
}

static bool parse_matrix(const struct device *device, const char *origin, const char *text,
			 bool complain, struct mount_matrix *matrix)
{
	if (!mount_matrix_parse(text, matrix))
		return true;
	if (complain)
		log_warning(
			"%s: ignoring %s '%s': it is not three rows of three numbers, none all zero",
			device->path, origin, text);
	return false;
}

static void read_matrices(const struct device *device, const char *channel, bool complain,
			  struct quirk_subject *subject)
{
	char own[ATTRIBUTE_NAME_MAX], text[MOUNT_MATRIX_TEXT_MAX];
	const char *const names[] = { "mount_matrix", own, "in_mount_matrix" };

	subject->matrix = subject->udev_matrix = mount_matrix_identity;
	text_format(own, sizeof(own), "in_%s_mount_matrix", channel);
	for (size_t i = 0; i < ARRAY_SIZE(names) && !subject->has_matrix; i++)
		subject->has_matrix =
			!attribute_read(device->directory, text, sizeof(text), "%s", names[i]) &&
			parse_matrix(device, names[i], text, complain, &subject->matrix);
	/* Where the tree has no matrix, drivers show the identity. */
	if (device_is_in_tree(device) && !device_tree_has(device, "mount-matrix") &&
	    mount_matrix_equal(&subject->matrix, &mount_matrix_identity))
		subject->has_matrix = false;
	subject->has_udev_matrix =
		!strcmp(channel, "accel") &&
		hotplug_property(device->hotplug, device->path, "ACCEL_MOUNT_MATRIX", text,
				 sizeof(text)) &&
		parse_matrix(device, "ACCEL_MOUNT_MATRIX", text, complain, &subject->udev_matrix);
}

struct quirk_subject device_subject(const struct device *device, int32_t type, const char *channel)
{
	struct quirk_subject subject = { QUIRKS_USUAL_SOURCE, device->name, device->compatible,
					 device->parent, type };

	read_matrices(device, channel, false, &subject);
	return subject;
}

void device_check_matrices(const struct device *device, const char *channel)
{
	read_matrices(device, channel, true, &(struct quirk_subject){ 0 });
}

const struct quirks *device_quirks(const struct device *device)
{
	return config_quirks(hub_config(device->hub));
}

void device_name_sensor(const struct device *device, const char *chip, const char *label,
			struct handset_sensor *description)
{
	char stem[sizeof(description->id) - 4];

	text_format(description->name, sizeof(description->name), "%s%s%s%s%s", chip,
		    *device->address ? SENSOR_ADDRESS_MARK : "", device->address, *label ? " " : "",
		    label);
	text_copy(description->vendor, sizeof(description->vendor), "Linux");
	/* Device numbers and paths change from boot to boot, so they stay out of the id. */
	text_format(stem, sizeof(stem), "iio:%.32s%s%.20s:%s", chip, *label ? ":" : "", label,
		    description->type_name);
	for (char *at = stem; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr(":_-.", *at))
			*at = '_';
	text_copy(description->id, sizeof(description->id), stem);
	for (int twin = 2; twin <= HUB_MAX_SENSORS && hub_has_id(device->hub, description->id);
	     twin++)
		text_format(description->id, sizeof(description->id), "%s:%d", stem, twin);
}

void device_dump(const struct device *device, const struct quirk_subject *subject, const char *id,
		 FILE *out)
{
	fprintf(out, "  %s: chip %s\n  %s: parent %s\n", id, device->name, id, device->parent);
	quirks_dump(device_quirks(device), subject, id, out);
}
