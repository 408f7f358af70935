/*
 * A vendor's module with one accelerometer, whose faults are files in $MOCK_FAULTS. While `open`,
 * `activate` or `batch` exists that call hangs, having made NAME.waits; while `refuse` exists
 * activation fails, and while `poll` does, poll fails. The file `active` shows the sensor's state.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "sensors/model/android/abi.h"

#define PATH_BYTES 512

extern EXPORT struct hal_module HMI;

static atomic_bool active;

static const char *path_of(const char *name, const char *suffix, char out[static PATH_BYTES])
{
	text_format(out, PATH_BYTES, "%s/%s%s", getenv("MOCK_FAULTS"), name, suffix);
	return out;
}

static void leave_mark(const char *name, const char *suffix)
{
	close(creat(path_of(name, suffix, (char[PATH_BYTES]){ 0 }), 0600));
}

static bool has_fault(const char *name)
{
	return !access(path_of(name, "", (char[PATH_BYTES]){ 0 }), F_OK);
}

static void hang(const char *call)
{
	for (; has_fault(call); usleep(10000))
		leave_mark(call, ".waits");
}

static int activate(struct hal_device *device, int handle, int on)
{
	if (on)
		hang("activate");
	if (on && has_fault("refuse"))
		return -EAGAIN;
	active = on;
	if (on)
		leave_mark("active", "");
	else
		unlink(path_of("active", "", (char[PATH_BYTES]){ 0 }));
	return 0;
}

static int batch(struct hal_device *device, int handle, int flags, int64_t period_ns,
		 int64_t latency_ns)
{
	hang("batch");
	return 0;
}

static int flush(struct hal_device *device, int handle)
{
	return -EINVAL;
}

static int poll_events(struct hal_device *device, struct handset_event *events, int count)
{
	do
		usleep(20000);
	while (!active);
	if (has_fault("poll"))
		return -EAGAIN;
	*events = (struct handset_event){ sizeof(*events), 1, 1, .timestamp_ns = clock_now_ns(),
					  .values = { 0, 0, 9.75f } };
	return 1;
}

static int open_device(const struct hal_module *module, const char *name, struct hal_device **out)
{
	static struct hal_device device = {
		HAL_DEVICE_TAG,	     HAL_DEVICE_VERSION(1, 3), &HMI,	      .activate = activate,
		.poll = poll_events, .batch = batch,	       .flush = flush
	};

	hang("open");
	*out = &device;
	return 0;
}

static int list(struct hal_module *module, const struct hal_sensor **out)
{
	static const struct hal_sensor sensor = {
		"Mock", "Test", 1, 1, 1, 39, 0.01f, 0.1f, 20000, .max_delay_us = 200000
	};

	*out = &sensor;
	return 1;
}

struct hal_module HMI = { HAL_MODULE_TAG,
			  1,
			  0x100,
			  HAL_MODULE_ID,
			  "Mock",
			  "Test",
			  &(struct hal_methods){ open_device },
			  .get_sensors_list = list };
