/* A device in sysfs, as the driver finds it and hands it to the backend of its subsystem. */
#pragma once

#include "sensors/drivers/iio/hotplug.h"
#include "sensors/hub.h"

#define IIO_BUS_DIRECTORY "/sys/bus/iio/devices"

struct device {
	struct hub *hub;
	struct hotplug *hotplug;
	char *path;    /* its real one */
	char node[64]; /* "/dev/iio:device0", if it has one */
	int directory;
};

struct backend {
	const char *subsystem;

	/* Adds its sensors to the hub; NULL if it has none. `device` outlives the result. */
	void *(*open)(const struct device *device);
	void (*close)(void *state);
	void (*dump)(const void *state, FILE *out);
};

extern const struct backend iio_backend, hwmon_backend, evdev_backend;

/* Names a sensor after its chip and, where it is not "", the label. Twins get a number. */
void device_name_sensor(const struct device *device, const char *chip, const char *label,
			struct handset_sensor *description);
