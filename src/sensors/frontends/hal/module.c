/* The entry points of sensors.handset.so. Any thread may call any of them. */
#include <errno.h>
#include <string.h>

#include "base/lock.h"
#include "base/log.h"
#include "sensors/frontends/hal/hal.h"

extern EXPORT struct hal_module HMI;

static struct hal hal = {
	.lock = PTHREAD_MUTEX_INITIALIZER,
	.changed = PTHREAD_COND_INITIALIZER,
	.wake_lock.name = "sensors.handset",
};

static bool is_running(void)
{
	return hal.listed && !hal.stopping;
}

static struct hal_entry *find_entry(int handle)
{
	return is_running() ? entry_by_handle(&hal, handle) : NULL;
}

static int device_activate(struct hal_device *device, int handle, int enabled)
{
	LOCKED(&hal.lock);
	struct hal_entry *entry = find_entry(handle);

	return entry ? entry_activate(&hal, entry, enabled) : -EINVAL;
}

static int device_batch(struct hal_device *device, int handle, int flags, int64_t period_ns,
			int64_t latency_ns)
{
	LOCKED(&hal.lock);
	struct hal_entry *entry = find_entry(handle);

	return entry ? entry_batch(&hal, entry, period_ns, latency_ns) : -EINVAL;
}

static int device_set_delay(struct hal_device *device, int handle, int64_t period_ns)
{
	return device_batch(device, handle, 0, period_ns, 0);
}

static int device_flush(struct hal_device *device, int handle)
{
	LOCKED(&hal.lock);
	struct hal_entry *entry = find_entry(handle);

	return entry ? entry_flush(&hal, entry) : -EINVAL;
}

static int device_poll(struct hal_device *device, struct handset_event *events, int count)
{
	LOCKED(&hal.lock);

	return events && count > 0 ? events_poll(&hal, events, (size_t)count) : -EINVAL;
}

static int device_inject(struct hal_device *device, const struct handset_event *event)
{
	LOCKED(&hal.lock);

	/* It tells of the surroundings, such as the local field: allowed in any mode, and of no use
	 * here. */
	if (event && event->type == HAL_TYPE_ADDITIONAL_INFO)
		return 0;

	const struct hal_entry *entry = event ? find_entry(event->sensor) : NULL;

	if (!entry || !(entry->sensor.hal.flags & HAL_FLAG_INJECTION) ||
	    event->type != entry->sensor.hal.type)
		return -EINVAL;

	struct handset_event sample = event_from_android(event);

	if (!hub_injecting(hal.hub))
		return -EPERM;

	struct handset_event echo = *event;

	echo.accuracy = sample.accuracy;
	events_queue(&hal, entry, &echo);
	/* For the virtual sensors and direct channels. The sensor may be away, which is no error.
	 */
	sample.sensor = entry_hub_handle(entry);
	hub_inject(hal.hub, &sample);
	return 0;
}

static int device_register_channel(struct hal_device *device, const struct hal_memory *memory,
				   int channel)
{
	LOCKED(&hal.lock);

	if (memory)
		return is_running() ? channel_register(&hal, memory) : -ENODEV;
	channel_unregister(&hal, channel);
	return 0;
}

static int device_configure_report(struct hal_device *device, int handle, int channel,
				   const struct hal_report *report)
{
	LOCKED(&hal.lock);

	return report && is_running() ? channel_configure(&hal, handle, channel, report->rate_level)
				      : -EINVAL;
}

static int device_close(struct hal_device *device)
{
	LOCKED(&hal.lock);

	if (!hal.users)
		return -EINVAL;
	if (!--hal.users)
		runtime_stop(&hal);
	return 0;
}

static int module_open(const struct hal_module *module, const char *name,
		       struct hal_device **opened)
{
	static struct hal_device device = {
		.tag = HAL_DEVICE_TAG,
		.version = HAL_DEVICE_VERSION(1, 4),
		.module = &HMI,
		.close = device_close,
		.activate = device_activate,
		.set_delay = device_set_delay,
		.poll = device_poll,
		.batch = device_batch,
		.flush = device_flush,
		.inject = device_inject,
		.register_channel = device_register_channel,
		.configure_report = device_configure_report,
	};
	LOCKED(&hal.lock);
	int error =
		name && opened && !strcmp(name, HAL_DEVICE_NAME) ? runtime_start(&hal) : -EINVAL;

	if (error)
		return error;
	hal.users++;
	*opened = &device;
	return 0;
}

static int module_list(struct hal_module *module, const struct hal_sensor **list)
{
	LOCKED(&hal.lock);

	*list = hal.list;
	return runtime_start(&hal) < 0 ? 0 : (int)hal.list_count;
}

static int module_set_mode(unsigned int mode)
{
	LOCKED(&hal.lock);
	int error = mode <= HAL_MODE_INJECTION ? runtime_start(&hal) : -EINVAL;

	if (!error)
		hub_set_injection(hal.hub, mode == HAL_MODE_INJECTION);
	return error;
}

__attribute__((constructor)) static void name_our_messages(void)
{
	log_set_program("sensors.handset");
}

/* Not const: the loader writes its handle of the library into it. */
struct hal_module HMI = {
	.tag = HAL_MODULE_TAG,
	.module_version = 0x0001,
	.hal_version = 0x0100,
	.id = HAL_MODULE_ID,
	.name = "Handset sensors",
	.author = "The Handset project",
	.methods = &(const struct hal_methods){ module_open },
	.get_sensors_list = module_list,
	.set_operation_mode = module_set_mode,
};
