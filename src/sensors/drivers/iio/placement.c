#include "sensors/drivers/iio/placement.h"

#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/model/desktop.h"

#define MATRIX_TEXT_MAX 256

static bool parse_matrix(const char *path, const char *origin, const char *text,
			 struct mount_matrix *matrix)
{
	struct mount_matrix parsed;

	if (mount_matrix_parse(text, &parsed)) {
		log_warning(
			"%s: ignoring %s '%s': it is not three rows of three numbers, none all zero",
			path, origin, text);
		return false;
	}
	*matrix = parsed;
	return true;
}

static struct mount_matrix kernel_matrix(int directory, const char *path, const char *channel)
{
	char own[ATTRIBUTE_NAME_MAX], text[MATRIX_TEXT_MAX];
	const char *const names[] = { "mount_matrix", own, "in_mount_matrix" };
	struct mount_matrix matrix = axes_identity;

	text_format(own, sizeof(own), "in_%s_mount_matrix", channel);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (!attribute_read(directory, text, sizeof(text), "%s", names[i]) &&
		    parse_matrix(path, names[i], text, &matrix))
			break;
	return matrix;
}

static bool is_in_base(struct hotplug *hotplug, int directory, const char *path)
{
	char text[64];

	if (hotplug_property(hotplug, path, "ACCEL_LOCATION", text, sizeof(text)) &&
	    (!strcmp(text, "base") || !strcmp(text, "display") || !strcmp(text, "lid")))
		return !strcmp(text, "base");
	attribute_read(directory, text, sizeof(text), "label");
	if (!strcmp(text, "accel-base") || !strcmp(text, "accel-display"))
		return !strcmp(text, "accel-base");
	attribute_read(directory, text, sizeof(text), "location");
	return !strcmp(text, "base");
}

static bool find_sibling_accelerometer(const struct device *device, char path[static PATH_MAX])
{
	int parent_length = (int)(strrchr(device->path, '/') - device->path);
	bool found = false;
	struct dirent *entry;

	text_format(path, PATH_MAX, "%.*s", parent_length, device->path);

	/* Devices without a parent lie side by side there, but share no chip. */
	DIR *parent = strcmp(path, "/sys/devices") ? opendir(path) : NULL;

	while (parent && !found && (entry = readdir(parent))) {
		found = text_after(entry->d_name, "iio:device") &&
			attribute_exists(dirfd(parent), "%s/in_accel_x_raw", entry->d_name) &&
			text_format(path, PATH_MAX, "%.*s/%s", parent_length, device->path,
				    entry->d_name);
	}
	if (parent)
		closedir(parent);
	return found;
}

void placement_read(const struct device *device, bool is_accelerometer, struct placement *placement)
{
	struct mounting *mounting = &placement->mounting;
	char sibling[PATH_MAX], text[MATRIX_TEXT_MAX];
	bool by_sibling = !is_accelerometer && find_sibling_accelerometer(device, sibling);
	const char *path = by_sibling ? sibling : device->path;
	autoclose int directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);

	placement->has_accelerometer = is_accelerometer || by_sibling;
	placement->in_base = is_in_base(device->hotplug, directory, path);
	mounting->reports_gravity = strstr(path, "/HID-SENSOR-");
	mounting->desktop = mounting->kernel = kernel_matrix(directory, path, "accel");
	if (hotplug_property(device->hotplug, path, "ACCEL_MOUNT_MATRIX", text, sizeof(text)))
		parse_matrix(path, "ACCEL_MOUNT_MATRIX", text, &mounting->desktop);
}

struct mount_matrix placement_of_accelerometer(const struct placement *placement,
					       struct handset_sensor *description)
{
	if (axes_desktop_mirrors_z(&placement->mounting))
		description->flags |= SENSOR_FLAG_DESKTOP_MIRRORS_Z;
	if (placement->in_base) {
		description->type = SENSOR_BASE_ACCELEROMETER;
		text_copy(description->type_name, sizeof(description->type_name),
			  "base_accelerometer");
	}
	return axes_of_accelerometer(&placement->mounting);
}

struct mount_matrix placement_of_channel(const struct placement *placement,
					 const struct device *device, const char *channel)
{
	struct mount_matrix own = kernel_matrix(device->directory, device->path, channel);

	/* With no accelerometer to have been adjusted for, the kernel's convention is Android's. */
	return placement->has_accelerometer ? axes_of_companion(&placement->mounting, &own) : own;
}

void placement_dump(const char *id, const struct mount_matrix *matrix, FILE *out)
{
	fprintf(out, "  %s: driver matrix", id);
	for (size_t i = 0; i < 3; i++)
		fprintf(out, " %g, %g, %g%c", matrix->rows[i][0], matrix->rows[i][1],
			matrix->rows[i][2], ";;\n"[i]);
}
