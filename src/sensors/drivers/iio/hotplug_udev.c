#include "sensors/drivers/iio/hotplug.h"

#include <errno.h>
#include <libudev.h>

#include "base/cleanup.h"
#include "base/text.h"

struct hotplug {
	struct udev *udev;
	struct udev_monitor *monitor;
	struct loop_io io;
	bool udev_runs;
	hotplug_fn changed;
	void *data;
};

static void take_event(struct loop_io *io, uint32_t events)
{
	struct hotplug *hotplug = container_of(io, struct hotplug, io);
	struct udev_device *device = udev_monitor_receive_device(hotplug->monitor);

	if (device || errno == ENOBUFS)
		hotplug->changed(hotplug->data, device && hotplug->udev_runs
							? udev_device_get_syspath(device)
							: NULL);
	udev_device_unref(device);
}

static int start_monitor(struct hotplug *hotplug, struct loop *loop)
{
	static const char *const subsystems[] = { HOTPLUG_SUBSYSTEMS };
	int error = 0;

	hotplug->monitor = udev_monitor_new_from_netlink(hotplug->udev,
							 hotplug->udev_runs ? "udev" : "kernel");
	if (!hotplug->monitor)
		return -errno;
	for (size_t i = 0; error >= 0 && i < ARRAY_SIZE(subsystems); i++)
		error = udev_monitor_filter_add_match_subsystem_devtype(hotplug->monitor,
									subsystems[i], NULL);
	if (error >= 0)
		error = udev_monitor_enable_receiving(hotplug->monitor);
	if (error < 0)
		return error;
	return loop_io_start(loop, &hotplug->io, udev_monitor_get_fd(hotplug->monitor), EPOLLIN,
			     take_event);
}

int hotplug_open(struct loop *loop, hotplug_fn changed, void *data, struct hotplug **hotplug)
{
	autofree struct hotplug *opened = calloc(1, sizeof(*opened));

	if (!opened || !(opened->udev = udev_new()))
		return -ENOMEM;
	opened->changed = changed;
	opened->data = data;
	opened->udev_runs = !access("/run/udev/control", F_OK);
	*hotplug = take_pointer(opened);
	return start_monitor(*hotplug, loop);
}

void hotplug_close(struct hotplug *hotplug)
{
	if (!hotplug)
		return;
	loop_io_stop(&hotplug->io);
	udev_monitor_unref(hotplug->monitor);
	udev_unref(hotplug->udev);
	free(hotplug);
}

bool hotplug_property(struct hotplug *hotplug, const char *path, const char *key, char *out,
		      size_t size)
{
	struct udev_device *device = udev_device_new_from_syspath(hotplug->udev, path);
	const char *value = device ? udev_device_get_property_value(device, key) : NULL;
	bool found = value && text_copy(out, size, value);

	udev_device_unref(device);
	return found;
}
