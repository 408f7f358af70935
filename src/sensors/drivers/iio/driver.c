/* The source "iio": keeps the hub's sensors in step with the devices in sysfs. */
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/device.h"
#include "sensors/sources.h"

#define MAX_DEVICES 1024 /* of each subsystem */

struct known_device {
	struct list link;
	struct device device;
	const struct backend *backend;
	void *state; /* NULL if it has no sensors */
	ino_t inode;
};

struct iio_source {
	struct hub *hub;
	struct hotplug *hotplug;
	struct list devices;
	struct hub_dumper dumper;
};

/* The first sensor of a type becomes its default. */
static const struct backend *const backends[] = { &iio_backend, &evdev_backend, &hwmon_backend };

static bool id_is_taken(const struct hub *hub, const char *id)
{
	const struct handset_sensor *sensors[HUB_MAX_SENSORS];
	size_t count = hub_list(hub, sensors);

	for (size_t i = 0; i < count; i++)
		if (!strcmp(sensors[i]->id, id))
			return true;
	return false;
}

void device_name_sensor(const struct device *device, const char *chip, const char *label,
			struct handset_sensor *description)
{
	char stem[sizeof(description->id) - 4];

	text_format(description->name, sizeof(description->name), "%s%s%s", chip, *label ? " " : "",
		    label);
	text_copy(description->vendor, sizeof(description->vendor), "Linux");
	/* Device numbers and paths change from boot to boot, so they stay out of the id. */
	text_format(stem, sizeof(stem), "iio:%.32s%s%.20s:%s", chip, *label ? ":" : "", label,
		    description->type_name);
	for (char *at = stem; *at; at++)
		if (!isalnum((unsigned char)*at) && !strchr(":_-.", *at))
			*at = '_';
	text_copy(description->id, sizeof(description->id), stem);
	for (int twin = 2; twin <= HUB_MAX_SENSORS && id_is_taken(device->hub, description->id);
	     twin++)
		text_format(description->id, sizeof(description->id), "%s:%d", stem, twin);
}

static void forget(struct known_device *known)
{
	if (known->state)
		known->backend->close(known->state);
	list_remove(&known->link);
	close_fd(&known->device.directory);
	free(known->device.path);
	free(known);
}

static bool is_known(const struct iio_source *source, const char *path)
{
	struct known_device *known;

	list_for_each(known, &source->devices, link)
		if (!strcmp(known->device.path, path))
			return true;
	return false;
}

static void find_node(struct device *device)
{
	char text[4096];

	attribute_read(device->directory, text, sizeof(text), "uevent");
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));) {
		const char *name = text_after(line, "DEVNAME=");

		if (name)
			text_format(device->node, sizeof(device->node), "/dev/%s",
				    text_after(name, "/dev/") ?: name);
	}
}

static void consider(struct iio_source *source, const struct backend *backend, const char *link,
		     const char *only)
{
	autofree char *path = realpath(link, NULL);
	struct stat status;

	if (!path || is_known(source, path) || (only && strcmp(path, only) != 0))
		return;

	autoclose int directory = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	autofree struct known_device *known = calloc(1, sizeof(*known));

	if (!known || directory < 0 || fstat(directory, &status) < 0)
		return;
	known->backend = backend;
	known->inode = status.st_ino;
	known->device = (struct device){ source->hub, source->hotplug, take_pointer(path),
					 .directory = take_fd(&directory) };
	find_node(&known->device);
	known->state = backend->open(&known->device);
	if (!known->state)
		close_fd(&known->device.directory);
	list_append(&source->devices, &take_pointer(known)->link);
}

static int by_number(const void *left, const void *right)
{
	const char *a = *(char *const *)left, *b = *(char *const *)right;

	return (int)strlen(a) - (int)strlen(b) ?: strcmp(a, b);
}

/* In the kernel's order, so that twins get the same ids each time. */
static void scan_directory(struct iio_source *source, const struct backend *backend,
			   const char *path, const char *only)
{
	DIR *list = opendir(path);
	char *links[MAX_DEVICES];
	struct dirent *entry;
	size_t count = 0;

	if (!list)
		return;
	while (count < MAX_DEVICES && (entry = readdir(list)))
		if (*entry->d_name != '.' &&
		    asprintf(&links[count], "%s/%s", path, entry->d_name) > 0)
			count++;
	closedir(list);
	qsort(links, count, sizeof(links[0]), by_number);
	for (size_t i = 0; i < count; i++) {
		consider(source, backend, links[i], only);
		free(links[i]);
	}
}

/* sysfs does not promise whether a subsystem is a bus or a class. */
static void scan_backend(struct iio_source *source, const struct backend *backend, const char *only)
{
	char path[64];

	text_format(path, sizeof(path), "/sys/bus/%s/devices", backend->subsystem);
	scan_directory(source, backend, path, only);
	text_format(path, sizeof(path), "/sys/class/%s", backend->subsystem);
	scan_directory(source, backend, path, only);
}

/*
 * Comparing with sysfs makes up for events that were lost. A device that udev has been over again
 * is opened afresh, so that a new rule needs no restart.
 */
static void rescan(void *data, const char *only)
{
	struct iio_source *source = data;
	struct known_device *known;
	struct stat status;

	list_for_each_safe(known, &source->devices, link)
		if (stat(known->device.path, &status) < 0 || status.st_ino != known->inode ||
		    (only && !strcmp(known->device.path, only)))
			forget(known);
	for (size_t i = 0; i < ARRAY_SIZE(backends); i++)
		scan_backend(source, backends[i], only);
}

static void dump(struct hub_dumper *dumper, FILE *out)
{
	struct iio_source *source = container_of(dumper, struct iio_source, dumper);
	struct known_device *known;

	fputs("IIO:\n", out);
	list_for_each(known, &source->devices, link)
		if (known->state)
			known->backend->dump(known->state, out);
}

static void close_source(void *data)
{
	struct iio_source *source = data;
	struct known_device *known;

	list_for_each_safe(known, &source->devices, link)
		forget(known);
	list_remove(&source->dumper.link);
	hotplug_close(source->hotplug);
	free(source);
}

static int open_source(struct hub *hub, const char *argument, void **result)
{
	if (argument)
		return log_fail(-EINVAL, "the source 'iio' takes nothing behind a colon");

	autofree struct iio_source *source = calloc(1, sizeof(*source));
	int error = source ? hotplug_open(hub_loop(hub), rescan, source, &source->hotplug) : 0;

	if (!source || !source->hotplug)
		return log_fail(-ENOMEM, "out of memory");
	if (error)
		log_warning(
			"sensors that appear later will be missed: cannot listen for devices: %s",
			strerror(-error));
	source->hub = hub;
	list_init(&source->devices);
	rescan(source, NULL);
	hub_add_dumper(hub, &source->dumper, dump);
	*result = take_pointer(source);
	return 0;
}

/* Wherever there is sysfs, a sensor's module may still load. Waiting for that costs nothing. */
static bool detect(void)
{
	return !access("/sys/class", F_OK);
}

const struct source_driver iio_driver = {
	.name = "iio",
	.usage = "iio",
	.detect = detect,
	.open = open_source,
	.close = close_source,
};
