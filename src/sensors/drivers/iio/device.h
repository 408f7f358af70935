/* A device in sysfs, as the driver finds it and hands it to the backend of its subsystem. */
#pragma once

#include "sensors/config/quirks.h"
#include "sensors/drivers/iio/hotplug.h"
#include "sensors/hub.h"

#define IIO_BUS_DIRECTORY "/sys/bus/iio/devices"

struct device {
	struct hub *hub;
	struct hotplug *hotplug;
	char *path;    /* its real one */
	char node[64]; /* "/dev/iio:device0", if it has one */
	int directory;

	char name[48];	      /* of the chip */
	char parent[48];      /* "1-0068" */
	char compatible[128]; /* between spaces */
	char address[16];     /* what the driver gave for a name, if that is a bus address */
};

struct backend {
	const char *subsystem;
	const char *marker; /* a file that a device must have, or NULL */

	/* Adds its sensors to the hub; NULL if it has none. `device` outlives the result. */
	void *(*open)(const struct device *device);
	void (*close)(void *state);
	void (*dump)(const void *state, FILE *out);

	/* Optional. Whether it must be opened anew, now that other devices have come or gone. */
	bool (*is_stale)(const void *state);
};

extern const struct backend iio_backend, hwmon_backend, platform_backend, evdev_backend;

/* Opens the device that `link` leads to, and finds out what it is. False if it is gone. */
bool sysfs_device_open(struct device *device, struct hub *hub, struct hotplug *hotplug,
		       const char *link);
void sysfs_device_close(struct device *device);

/* Whether the device tree describes it, and whether its node there has that property. */
bool device_is_in_tree(const struct device *device);
bool device_tree_has(const struct device *device, const char *property);

/* One of its sensors, for looking up quirks. `channel` is a channel type: "accel". */
struct quirk_subject device_subject(const struct device *device, int32_t type, const char *channel);
const struct quirks *device_quirks(const struct device *device);

/* Warns of the matrices that device_subject passes over. */
void device_check_matrices(const struct device *device, const char *channel);

/* Names a sensor after its chip and, where it is not "", the label. Twins get a number. */
void device_name_sensor(const struct device *device, const char *chip, const char *label,
			struct handset_sensor *description);

/* Lines of the dump: what a quirk for this sensor would match, and the quirks that do. */
void device_dump(const struct device *device, const struct quirk_subject *subject, const char *id,
		 FILE *out);
