/* The source "iio": keeps the hub's sensors in step with the devices in sysfs. */
#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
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
	bool changed; /* a device has come or gone that others may depend on */
};

/* The first sensor of a type becomes its default. */
static const struct backend *const backends[] = { &iio_backend, &evdev_backend, &hwmon_backend,
						  &platform_backend };

static void forget(struct known_device *known)
{
	if (known->state)
		known->backend->close(known->state);
	list_remove(&known->link);
	sysfs_device_close(&known->device);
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

static void consider(struct iio_source *source, const struct backend *backend, const char *link,
		     const char *only)
{
	char marker[2 * NAME_MAX];
	struct stat status;

	text_format(marker, sizeof(marker), "%s/%s", link, backend->marker ?: ".");
	if (access(marker, F_OK) < 0)
		return;

	autofree char *path = realpath(link, NULL);

	if (!path || is_known(source, path) || (only && strcmp(path, only) != 0))
		return;

	autofree struct known_device *known = calloc(1, sizeof(*known));

	if (!known || stat(path, &status) < 0 ||
	    !sysfs_device_open(&known->device, source->hub, source->hotplug, path))
		return;
	known->backend = backend;
	known->inode = status.st_ino;
	known->state = backend->open(&known->device);
	if (!known->state)
		close_fd(&known->device.directory);
	list_append(&source->devices, &take_pointer(known)->link);
	source->changed |= backend->is_stale != NULL;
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
	autofree char **links = malloc(MAX_DEVICES * sizeof(*links));
	DIR *list = links ? opendir(path) : NULL;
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

/* The parts of a package, and a chip and its trigger, appear in any order. */
static void reopen_stale(struct iio_source *source)
{
	struct known_device *known;

	list_for_each(known, &source->devices, link) {
		const struct backend *backend = known->backend;

		if (known->state && backend->is_stale && backend->is_stale(known->state)) {
			backend->close(known->state);
			known->state = backend->open(&known->device);
		}
	}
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

	source->changed = false;
	list_for_each_safe(known, &source->devices, link) {
		if (stat(known->device.path, &status) < 0 || status.st_ino != known->inode ||
		    (only && !strcmp(known->device.path, only))) {
			source->changed |= known->backend->is_stale != NULL;
			forget(known);
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(backends); i++)
		scan_backend(source, backends[i], only);
	if (source->changed)
		reopen_stale(source);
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
