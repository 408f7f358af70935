/* Accelerometers and proximity switches that the kernel shows as input devices. */
#include <errno.h>
#include <fcntl.h>
#include <linux/input.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/device.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/iio/attribute.h"
#include "sensors/drivers/iio/chip.h"
#include "sensors/drivers/iio/placement.h"

#define GRAVITY 9.80665f
#define USUAL_COUNTS_PER_G 256
/* Until the chip has reported, its state is that of its last use. */
#define WAKING_NS (50 * NS_PER_MS)
#define XYZ (1u << ABS_X | 1u << ABS_Y | 1u << ABS_Z)

struct evdev {
	const struct device *device;
	struct worker *worker;
	int accelerometer, proximity;	   /* their numbers with the worker, or negative */
	struct handset_sensor description; /* of the accelerometer */
	struct placement placement;

	int fd;
	struct loop_io io;
	struct loop_timer timer, retry;
	int64_t period_ns;
	bool failing;
};

/* The lowest word of a capability bitmap, which sysfs prints last. */
static unsigned long long capability(const struct device *device, const char *name)
{
	char text[512];

	attribute_read(device->directory, text, sizeof(text), "device/%s", name);
	return strtoull(strrchr(text, ' ') ?: text, NULL, 16);
}

static bool is_accelerometer(const struct device *device)
{
	unsigned long long bus = capability(device, "id/bustype");
	char text[8];

	/* A game controller's does not turn with the screen. */
	if (bus == BUS_USB || bus == BUS_BLUETOOTH)
		return false;
	if (hotplug_property(device->hotplug, device->path, "ID_INPUT_ACCELEROMETER", text,
			     sizeof(text)))
		return !strcmp(text, "1");
	return (capability(device, "capabilities/abs") & XYZ) == XYZ &&
	       (capability(device, "properties") >> INPUT_PROP_ACCELEROMETER & 1 ||
		!(capability(device, "capabilities/ev") >> EV_KEY & 1));
}

static void complain(struct evdev *evdev, int error)
{
	if (!evdev->failing && error != ENODEV)
		log_limited("cannot read %s: %s%s", evdev->device->node, strerror(error),
			    error == EACCES ? "\n" PERMISSION_ADVICE : "");
	evdev->failing = true;
}

static bool open_node(struct evdev *evdev)
{
	if (evdev->fd < 0)
		evdev->fd = open(evdev->device->node, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (evdev->fd < 0)
		complain(evdev, errno);
	return evdev->fd >= 0;
}

static void report(struct evdev *evdev, int sensor, struct handset_event *event)
{
	event->timestamp_ns = clock_now_ns();
	event->accuracy = HANDSET_ACCURACY_HIGH;
	evdev->failing = false;
	if (sensor == evdev->accelerometer)
		worker_push_polled(evdev->worker, (size_t)sensor, event);
	else
		worker_push(evdev->worker, (size_t)sensor, event);
}

static bool read_axes(struct evdev *evdev, struct handset_event *event)
{
	for (unsigned int axis = 0; axis < 3; axis++) {
		struct input_absinfo info;
		int error = device_ioctl(evdev->fd, EVIOCGABS(ABS_X + axis), &info);

		if (error < 0) {
			complain(evdev, -error);
			return false;
		}
		event->values[axis] =
			(float)info.value * GRAVITY /
			(float)(info.resolution > 0 ? info.resolution : USUAL_COUNTS_PER_G);
	}
	return true;
}

/*
 * The input layer drops repeats and has no rate to set, so its state is sampled. That gives a
 * steady stream, and a chip that chatters at 100 Hz wakes nobody.
 */
static void sample(struct loop_timer *timer)
{
	struct evdev *evdev = container_of(timer, struct evdev, timer);
	struct handset_event event = { .type = HANDSET_SENSOR_ACCELEROMETER, .value_count = 3 };
	bool works = open_node(evdev) && read_axes(evdev, &event);
	int64_t next_ns = timer->deadline_ns + (works ? evdev->period_ns : NS_PER_S);

	if (works) {
		mount_matrix_apply(&evdev->placement.matrix, &event);
		event.type = 0;
		report(evdev, evdev->accelerometer, &event);
	}
	loop_timer_start_at(worker_loop(evdev->worker), timer,
			    MAX(next_ns, clock_now_ns() + evdev->period_ns / 2), sample);
}

static void report_switch(struct evdev *evdev, bool near)
{
	struct handset_event event = { .values = { near ? 0 : PROXIMITY_FAR_CM },
				       .value_count = 1 };

	report(evdev, evdev->proximity, &event);
}

static void ask_switch(struct evdev *evdev)
{
	unsigned long switches = 0;
	int error = device_ioctl(evdev->fd, EVIOCGSW(sizeof(switches)), &switches);

	if (error < 0)
		complain(evdev, -error);
	else
		report_switch(evdev, switches >> SW_FRONT_PROXIMITY & 1);
}

static void take_events(struct loop_io *io, uint32_t events)
{
	struct evdev *evdev = container_of(io, struct evdev, io);
	struct input_event records[64];
	ssize_t length = read(io->fd, records, sizeof(records));

	if (length < 0 && (errno == EAGAIN || errno == EINTR))
		return;
	if (length <= 0) {
		complain(evdev, length ? errno : ENODEV);
		loop_io_stop(io);
		return;
	}
	for (size_t i = 0; i < (size_t)length / sizeof(records[0]); i++) {
		if (records[i].type == EV_SW && records[i].code == SW_FRONT_PROXIMITY)
			report_switch(evdev, records[i].value);
		/* Events were lost. Asking also removes the switch's older ones from the queue. */
		if (records[i].type == EV_SYN && records[i].code == SYN_DROPPED) {
			ask_switch(evdev);
			return;
		}
	}
}

/* The switch often shares its device with the phone's buttons, which are none of our business. */
static void hear_only_switches(int fd)
{
	unsigned long types = 1ul << EV_SW | 1ul << EV_SYN;
	struct input_mask mask = { .codes_size = sizeof(types), .codes_ptr = (uintptr_t)&types };

	device_ioctl(fd, EVIOCSMASK, &mask);
}

static void listen_to_switch(struct loop_timer *timer)
{
	struct evdev *evdev = container_of(timer, struct evdev, retry);
	struct loop *loop = worker_loop(evdev->worker);
	int error = open_node(evdev)
			    ? loop_io_start(loop, &evdev->io, evdev->fd, EPOLLIN, take_events)
			    : 0;

	if (error)
		complain(evdev, -error);
	if (!loop_io_active(&evdev->io)) {
		loop_timer_start(loop, timer, NS_PER_S, listen_to_switch);
		return;
	}
	hear_only_switches(evdev->fd);
	ask_switch(evdev);
}

static void configure(void *data, size_t sensor, const struct sensor_setting *setting)
{
	struct evdev *evdev = data;
	struct loop *loop = worker_loop(evdev->worker);

	if ((int)sensor == evdev->accelerometer) {
		bool waking = setting->enabled && evdev->fd < 0 && open_node(evdev);

		evdev->period_ns = setting->period_ns;
		if (setting->enabled)
			loop_timer_start(loop, &evdev->timer, waking ? WAKING_NS : 0, sample);
		else
			loop_timer_stop(&evdev->timer);
	} else if (!setting->enabled) {
		loop_io_stop(&evdev->io);
		loop_timer_stop(&evdev->retry);
	} else if (!loop_io_active(&evdev->io) && !loop_timer_active(&evdev->retry)) {
		listen_to_switch(&evdev->retry);
	}
	/* The kernel powers the chip down with the last close. */
	if (!loop_timer_active(&evdev->timer) && !loop_io_active(&evdev->io))
		close_fd(&evdev->fd);
}

static int add_accelerometer(struct evdev *evdev, const char *name)
{
	struct handset_sensor description = sensor_describe(HANDSET_SENSOR_ACCELEROMETER);

	device_check_matrices(evdev->device, "accel");
	evdev->placement = placement_find(evdev->device, description.type, "accel");
	placement_describe(&evdev->placement, &description);
	description.flags |= SENSOR_FLAG_WATCHES;
	description.min_period_ns = 10 * NS_PER_MS;
	description.max_period_ns = NS_PER_S;
	description.max_range = 2 * GRAVITY;
	description.resolution = GRAVITY / USUAL_COUNTS_PER_G;
	device_name_sensor(evdev->device, name, "", &description);
	placement_heed_configuration(&evdev->placement, evdev->device, &description);
	evdev->description = description;

	int number = worker_add(evdev->worker, &description);

	if (number >= 0)
		sensor_set_correction(worker_sensor(evdev->worker, (size_t)number),
				      &evdev->placement.correction);
	return number;
}

static int add_proximity(struct evdev *evdev, const char *name)
{
	struct handset_sensor description = sensor_describe(HANDSET_SENSOR_PROXIMITY);

	description.max_range = description.resolution = PROXIMITY_FAR_CM;
	device_name_sensor(evdev->device, name, "", &description);
	return worker_add(evdev->worker, &description);
}

static void dump(const void *state, FILE *out)
{
	const struct evdev *evdev = state;

	if (evdev->accelerometer < 0)
		return;

	struct quirk_subject subject =
		device_subject(evdev->device, HANDSET_SENSOR_ACCELEROMETER, "accel");

	placement_dump(&evdev->placement, evdev->description.id, out);
	device_dump(evdev->device, &subject, evdev->description.id, out);
}

static void close_evdev(void *state)
{
	struct evdev *evdev = state;

	worker_free(evdev->worker);
	free(evdev);
}

static void *open_evdev(const struct device *device)
{
	static const struct worker_ops ops = { configure };

	if (!text_after(device->node, "/dev/input/event"))
		return NULL;

	bool accelerates = is_accelerometer(device);
	bool switches = capability(device, "capabilities/sw") >> SW_FRONT_PROXIMITY & 1;
	autofree struct evdev *evdev = accelerates || switches ? calloc(1, sizeof(*evdev)) : NULL;
	char name[256];

	if (!evdev || !(evdev->worker = worker_new(device->hub, &ops, evdev)))
		return NULL;
	attribute_read(device->directory, name, sizeof(name), "device/name");
	evdev->device = device;
	evdev->fd = -1;
	evdev->accelerometer = accelerates ? add_accelerometer(evdev, name) : -1;
	evdev->proximity = switches ? add_proximity(evdev, name) : -1;
	return take_pointer(evdev);
}

const struct backend evdev_backend = { "input", NULL, open_evdev, close_evdev, dump };
