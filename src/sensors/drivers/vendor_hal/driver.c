/* The source hal:LIBRARY: the sensors of an Android HAL module. */
#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/drivers/vendor_hal/caller.h"
#include "sensors/drivers/vendor_hal/poller.h"
#include "sensors/model/android/convert.h"
#include "sensors/model/types.h"
#include "sensors/sources.h"

struct wrapped {
	struct wrapper *wrapper;
	struct sensor *sensor; /* NULL if this place is free */
	int32_t handle, type, our_type;
};

struct wrapper {
	struct hub *hub;
	bool is_loaded; /* or has failed to */
	struct vendor_caller caller;
	struct poller poller;
	struct wrapped sensors[HUB_MAX_SENSORS];
};

static int configure(void *data, const struct sensor_setting *setting)
{
	struct wrapped *wrapped = data;
	struct wrapper *wrapper = wrapped->wrapper;

	vendor_caller_configure(&wrapper->caller, (size_t)(wrapped - wrapper->sensors),
				wrapped->handle, setting);
	return 0;
}

static int flush(void *data)
{
	struct wrapped *wrapped = data;
	struct wrapper *wrapper = wrapped->wrapper;

	vendor_caller_flush(&wrapper->caller, (size_t)(wrapped - wrapper->sensors));
	return 0;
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

	/* Our own module gives private numbers to the types that are too new for Android's wrapper.
	 */
	const struct sensor_type *named = sensor_type_by_name(description.type_name);

	if (named && named->type > HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED)
		description.type = named->type;
	text_format(description.id, sizeof(description.id), "hal:%s:%s", description.type_name,
		    identity);
	*wrapped = (struct wrapped){ wrapper, .handle = handle, .type = sensor->type,
				     .our_type = description.type };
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
	configure(wrapped, &(struct sensor_setting){ 0 });
	sensor_remove(take_pointer(wrapped->sensor));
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
		struct handset_event sample = *event;

		sample.type = wrapped->our_type;
		sample = event_from_android(&sample);
		sensor_push(wrapped->sensor, &sample, 1);
	}
}

static void polled(struct poller *poller, const struct handset_event *events, int count)
{
	struct wrapper *wrapper = container_of(poller, struct wrapper, poller);

	for (int i = 0; i < count; i++)
		handle_event(wrapper, &events[i]);
}

static void loaded(struct vendor_caller *caller, const struct vendor_library *library)
{
	struct wrapper *wrapper = container_of(caller, struct wrapper, caller);
	int error = library ? poller_start(&wrapper->poller, hub_loop(wrapper->hub),
					   library->device, polled)
			    : 0;

	wrapper->is_loaded = true;
	if (error)
		log_error("cannot start a thread for the HAL module: %s", strerror(-error));
	for (size_t i = 0; library && !error && i < library->count; i++)
		add_by_handle(wrapper, &library->sensors[i], library->sensors[i].handle);
}

static void flush_refused(struct vendor_caller *caller, size_t place)
{
	struct sensor *sensor = container_of(caller, struct wrapper, caller)->sensors[place].sensor;

	if (sensor)
		sensor_flushed(sensor);
}

static void wrapper_close(void *source)
{
	struct wrapper *wrapper = source;

	for (size_t i = 0; i < ARRAY_SIZE(wrapper->sensors); i++)
		sensor_remove(wrapper->sensors[i].sensor);
	vendor_caller_stop(&wrapper->caller);
	poller_stop(&wrapper->poller);
	free(wrapper);
}

static int wrapper_open(struct hub *hub, const char *path, void **source)
{
	struct wrapper *wrapper = calloc(1, sizeof(*wrapper));

	if (!wrapper)
		return log_fail(-ENOMEM, "out of memory");
	wrapper->hub = hub;
	wrapper->caller = (struct vendor_caller){ loaded, flush_refused };

	int error = vendor_caller_start(&wrapper->caller, hub_loop(hub), path);

	if (error)
		wrapper_close(wrapper);
	else
		*source = wrapper;
	return error;
}

static bool wrapper_is_complete(void *source)
{
	return ((struct wrapper *)source)->is_loaded;
}

const struct source_driver hal_driver = {
	.name = "hal",
	.usage = "hal:LIBRARY",
	.needs_argument = true,
	.open = wrapper_open,
	.close = wrapper_close,
	.is_complete = wrapper_is_complete,
};
