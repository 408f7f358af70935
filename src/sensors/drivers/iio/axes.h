/*
 * From the matrices that machines have to Android's axes.
 *
 * An accelerometer's matrix, from udev or from the device tree, was in practice adjusted until the
 * screen turned the right way under iio-sensor-proxy. That fixes its first two rows, as the
 * negatives of Android's. It leaves the third open, and three in four of udev's are reflections.
 * A chip cannot be soldered on mirrored, so the third row is taken from the first two.
 */
#pragma once

#include "sensors/model/mount_matrix.h"

struct mounting {
	struct mount_matrix kernel;  /* the accelerometer's in sysfs */
	struct mount_matrix desktop; /* udev's if there is one, else the same */
	bool reports_gravity; /* down, as HID sensors do; others report the force against it */
	bool left_handed;     /* the chip's own axes are */
	bool is_android;      /* `desktop` gives Android's axes as it stands */
};

struct mount_matrix axes_of_accelerometer(const struct mounting *mounting);

/* Whether z is the opposite of what the desktop's matrix gives. */
bool axes_desktop_mirrors_z(const struct mounting *mounting);

/* For another sensor on that chip, whose sysfs matrix says how it lies to the accelerometer. */
struct mount_matrix axes_of_companion(const struct mounting *mounting,
				      const struct mount_matrix *kernel);
