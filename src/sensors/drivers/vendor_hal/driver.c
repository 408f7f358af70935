/* The source hal:LIBRARY: the sensors of an Android HAL module. */
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/driver.h"
#include "sensors/drivers/vendor_hal/poller.h"
#include "sensors/model/android/convert.h"
#include "sensors/sources.h"

struct wrapped {
	struct hal_device *device;
	struct sensor *sensor; /* NULL if this place is free */
	int32_t handle, type;
	bool active;
};

struct wrapper {
	struct hub *hub;
	struct hal_module *module;
	struct hal_device *device;
	struct poller poller;
	struct wrapped sensors[HUB_MAX_SENSORS];
};

static int set_active(struct wrapped *wrapped, bool active)
{
	int error = active == wrapped->active
			    ? 0
			    : wrapped->device->activate(wrapped->device, wrapped->handle, active);

	wrapped->active = active && error >= 0;
	return error;
}

static int configure(void *data, const struct sensor_setting *setting)
{
	struct wrapped *wrapped = data;
	struct hal_device *device = wrapped->device;
	int error = setting->enabled ? device->batch(device, wrapped->handle, 0, setting->period_ns,
						     setting->latency_ns)
				     : 0;

	return error < 0 ? error : set_active(wrapped, setting->enabled);
}

static int flush(void *data)
{
	struct wrapped *wrapped = data;

	return wrapped->device->flush(wrapped->device, wrapped->handle);
}

static const struct sensor_ops ops = { configure, flush };

static struct wrapped *find_wrapped(struct wrapper *wrapper, int32_t handle)
{
	for (size_t i = 0; i < ARRAY_SIZE(wrapper->sensors); i++)
		if (wrapper->sensors[i].sensor && wrapper->sensors[i].handle == handle)
			return &wrapper->sensors[i];
	return NULL;
}

static void add_sensor(struct wrapper *wrapper, const struct hal_sensor *sensor, int32_t handle,
		       const char *identity)
{
	struct handset_sensor description = sensor_from_android(sensor);
	struct wrapped *wrapped = wrapper->sensors;

	/* The meta sensor tells of others without being turned on, and is nothing for our clients.
	 */
	if (sensor->type == HAL_TYPE_DYNAMIC_META || find_wrapped(wrapper, handle))
		return;
	while (wrapped < wrapper->sensors + HUB_MAX_SENSORS - 1 && wrapped->sensor)
		wrapped++;
	if (wrapped->sensor)
		return;
	text_format(description.id, sizeof(description.id), "hal:%s:%s", description.type_name,
		    identity);
	*wrapped = (struct wrapped){ wrapper->device, .handle = handle, .type = sensor->type };
	wrapped->sensor = sensor_add(wrapper->hub, &description, &ops, wrapped);
}

static void add_by_handle(struct wrapper *wrapper, const struct hal_sensor *sensor, int32_t handle)
{
	char identity[16];

	text_format(identity, sizeof(identity), "%x", (unsigned int)handle);
	add_sensor(wrapper, sensor, handle, identity);
}

static void remove_sensor(struct wrapped *wrapped)
{
	if (!wrapped || !wrapped->sensor)
		return;
	set_active(wrapped, false);
	sensor_remove(take_pointer(wrapped->sensor));
}

static void remove_sensors(struct wrapper *wrapper)
{
	for (size_t i = 0; i < ARRAY_SIZE(wrapper->sensors); i++)
		remove_sensor(&wrapper->sensors[i]);
}

/* A dynamic sensor has a new handle each time; only its UUID, if it has one, shows it is the same.
 */
static void handle_dynamic(struct wrapper *wrapper, const struct handset_event *event)
{
	struct hal_dynamic_meta meta;
	char uuid[2 * sizeof(meta.uuid) + 1];

	memcpy(&meta, event->values, sizeof(meta));
	hex_encode(meta.uuid, sizeof(meta.uuid), uuid, false);
	if (!meta.connected)
		remove_sensor(find_wrapped(wrapper, meta.handle));
	else if (meta.sensor && uuid[strspn(uuid, "0")])
		add_sensor(wrapper, meta.sensor, meta.handle, uuid);
	else if (meta.sensor)
		add_by_handle(wrapper, meta.sensor, meta.handle);
}

static void handle_event(struct wrapper *wrapper, const struct handset_event *event)
{
	struct hal_meta meta;

	memcpy(&meta, event->values, sizeof(meta));

	struct wrapped *wrapped =
		find_wrapped(wrapper, event->type == HAL_TYPE_META ? meta.handle : event->sensor);

	if (event->type == HAL_TYPE_DYNAMIC_META) {
		handle_dynamic(wrapper, event);
	} else if (wrapped && event->type == HAL_TYPE_META &&
		   meta.what == HAL_META_FLUSH_COMPLETE) {
		sensor_flushed(wrapped->sensor);
	} else if (wrapped && event->type == wrapped->type) {
		struct handset_event sample = event_from_android(event);

		sensor_push(wrapped->sensor, &sample, 1);
	}
}

static void polled(struct poller *poller, const struct handset_event *events, int count)
{
	struct wrapper *wrapper = container_of(poller, struct wrapper, poller);

	for (int i = 0; i < count; i++)
		handle_event(wrapper, &events[i]);
	if (count < 0) {
		log_error(
			"device fault: the HAL module's poll failed: %s\nRestart the service to get its sensors back.",
			strerror(-count));
		remove_sensors(wrapper);
	}
}

static int load_module(struct wrapper *wrapper, const char *path)
{
	char local[PATH_MAX];

	/* To dlopen a bare name means the system's libraries, but a user means the file at hand. */
	if (!strchr(path, '/') && !access(path, F_OK) &&
	    text_format(local, sizeof(local), "./%s", path))
		path = local;

	void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);

	if (!library)
		return log_fail(
			-ENOEXEC,
			"cannot load the HAL module: %s\nIt must be built for this system's C library.",
			dlerror());

	struct hal_module *module = dlsym(library, HAL_MODULE_SYMBOL);

	if (!module || module->tag != HAL_MODULE_TAG || !module->id ||
	    strcmp(module->id, HAL_MODULE_ID) != 0 || !module->methods || !module->methods->open ||
	    !module->get_sensors_list)
		return log_fail(-ENOEXEC,
				"%s is no sensors HAL module: it has no %s with the id '%s'", path,
				HAL_MODULE_SYMBOL, HAL_MODULE_ID);
	wrapper->module = module;
	return 0;
}

static int open_device(struct wrapper *wrapper, const char *path)
{
	int error =
		wrapper->module->methods->open(wrapper->module, HAL_DEVICE_NAME, &wrapper->device);
	const struct hal_device *device = wrapper->device;

	if (error || !device)
		return log_fail(-EIO, "cannot open the device of %s: %s", path,
				strerror(error < 0 ? -error : ENODEV));
	if (device->version >> 16 < HAL_DEVICE_VERSION(1, 3) >> 16)
		return log_fail(-EPROTONOSUPPORT,
				"%s has device version %u.%u; 1.3 or later is needed", path,
				device->version >> 24, device->version >> 16 & 0xFF);
	if (!device->activate || !device->batch || !device->poll || !device->flush)
		return log_fail(-ENOEXEC, "the device of %s lacks activate, batch, poll or flush",
				path);
	return 0;
}

static int wrapper_open(struct hub *hub, const char *path, void **source)
{
	autofree struct wrapper *wrapper = calloc(1, sizeof(*wrapper));
	const struct hal_sensor *list = NULL;

	if (!wrapper)
		return log_fail(-ENOMEM, "out of memory");

	int error = load_module(wrapper, path) ?: open_device(wrapper, path);

	if (error)
		return error;

	int count = wrapper->module->get_sensors_list(wrapper->module, &list);

	error = poller_start(&wrapper->poller, hub_loop(hub), wrapper->device, polled);
	if (error)
		return log_fail(error, "cannot start a thread for %s: %s", path, strerror(-error));
	wrapper->hub = hub;
	for (int i = 0; list && i < MIN(count, HUB_MAX_SENSORS); i++) {
		/* An earlier user that crashed may have left it running. */
		wrapper->device->activate(wrapper->device, list[i].handle, false);
		add_by_handle(wrapper, &list[i], list[i].handle);
	}
	*source = take_pointer(wrapper);
	return 0;
}

/* The device stays open: closing one under a blocked poll() crashes many modules. */
static void wrapper_close(void *source)
{
	struct wrapper *wrapper = source;

	remove_sensors(wrapper);
	poller_stop(&wrapper->poller);
	free(wrapper);
}

const struct source_driver hal_driver = {
	.name = "hal",
	.usage = "hal:LIBRARY",
	.needs_argument = true,
	.open = wrapper_open,
	.close = wrapper_close,
};
