#include "sensors/waydroid/isensors.h"

#include "sensors/model/android/convert.h"

struct isensors_info {
	int32_t handle;
	struct hidl_head name, vendor;
	int32_t version, type;
	struct hidl_head string_type;
	float max_range, resolution, power_ma;
	int32_t min_delay_us;
	uint32_t fifo_reserved_events, fifo_max_events;
	struct hidl_head permission;
	int32_t max_delay_us;
	uint32_t flags;
};

struct isensors_event {
	_Alignas(8) int64_t timestamp_ns;
	int32_t handle, type;
	uint8_t payload[64];
};

_Static_assert(sizeof(struct isensors_info) == 112, "part of the interface");
_Static_assert(sizeof(struct isensors_event) == 80, "part of the interface");

/* Arguments: n the number, e enabled, p period, l latency; unused: i an integer, b a buffer. */
static const struct isensors_signature {
	uint32_t code;
	const char *interface, *arguments;
} signatures[] = {
	{ ISENSORS_POLL, ISENSORS_NAME, "n" },
	{ ISENSORS_LIST, ISENSORS_NAME, "" },
	{ ISENSORS_SET_MODE, ISENSORS_NAME, "n" },
	{ ISENSORS_ACTIVATE, ISENSORS_NAME, "ne" },
	{ ISENSORS_BATCH, ISENSORS_NAME, "npl" },
	{ ISENSORS_FLUSH, ISENSORS_NAME, "n" },
	{ ISENSORS_INJECT, ISENSORS_NAME, "b" },
	{ ISENSORS_REGISTER_CHANNEL, ISENSORS_NAME, "b" },
	{ ISENSORS_UNREGISTER_CHANNEL, ISENSORS_NAME, "n" },
	{ ISENSORS_CONFIGURE_REPORT, ISENSORS_NAME, "nii" },
	{ HIDL_CHAIN, HIDL_BASE, "" },
	{ HIDL_DESCRIPTOR, HIDL_BASE, "" },
	{ HIDL_PING, HIDL_BASE, "" },
};

static void take_argument(struct reader *in, char kind, struct isensors_call *call)
{
	if (kind == 'n')
		call->number = hidl_take_int(in);
	else if (kind == 'e')
		call->enabled = hidl_take_bool(in);
	else if (kind == 'p')
		call->period_ns = hidl_take_long(in);
	else if (kind == 'l')
		call->latency_ns = hidl_take_long(in);
	else
		reader_bytes(in, kind == 'b' ? sizeof(struct binder_buffer_object) : 4);
}

int32_t isensors_parse(uint32_t code, struct reader in, struct isensors_call *call)
{
	const struct isensors_signature *signature = signatures;

	*call = (struct isensors_call){ 0 };
	while (signature->code != code)
		if (++signature == signatures + ARRAY_SIZE(signatures))
			return ISENSORS_UNKNOWN_METHOD;
	if (!hidl_take_interface(&in, signature->interface))
		return ISENSORS_WRONG_INTERFACE;
	for (const char *kind = signature->arguments; *kind; kind++)
		take_argument(&in, *kind, call);
	return reader_ok(&in) ? 0 : ISENSORS_TOO_SHORT;
}

void isensors_put_chain(struct hidl_parcel *reply)
{
	static const char *const names[] = { ISENSORS_NAME, HIDL_BASE };
	struct hidl_buffer vector =
		hidl_put_vector(reply, ARRAY_SIZE(names), sizeof(struct hidl_head));
	struct hidl_head *heads = vector.bytes;

	for (size_t i = 0; heads && i < ARRAY_SIZE(names); i++)
		hidl_put_member(reply, vector, &heads[i], names[i]);
}

static void put_info(struct hidl_parcel *reply, struct hidl_buffer vector,
		     struct isensors_info *info, const struct hal_sensor *sensor)
{
	info->handle = sensor->handle;
	info->version = sensor->version;
	info->type = sensor->type;
	info->max_range = sensor->max_range;
	info->resolution = sensor->resolution;
	info->power_ma = sensor->power_ma;
	info->min_delay_us = sensor->min_delay_us;
	info->max_delay_us = (int32_t)sensor->max_delay_us;
	info->fifo_reserved_events = sensor->fifo_reserved_events;
	info->fifo_max_events = sensor->fifo_max_events;
	/* The other flags would promise direct channels. */
	info->flags = (uint32_t)(sensor->flags & (HAL_FLAG_WAKE_UP | HAL_FLAG_MODE_MASK));
	hidl_put_member(reply, vector, &info->name, sensor->name);
	hidl_put_member(reply, vector, &info->vendor, sensor->vendor);
	hidl_put_member(reply, vector, &info->string_type, sensor->string_type);
	hidl_put_member(reply, vector, &info->permission, sensor->permission);
}

void isensors_put_list(struct hidl_parcel *reply, const struct handset_sensor *sensors,
		       size_t count)
{
	struct hidl_buffer vector = hidl_put_vector(reply, count, sizeof(struct isensors_info));
	struct isensors_info *infos = vector.bytes;
	struct android_sensor sensor;

	for (size_t i = 0; infos && i < count; i++) {
		android_sensor_init(&sensor, &sensors[i]);
		put_info(reply, vector, &infos[i], &sensor.hal);
	}
}

void isensors_put_events(struct hidl_parcel *reply, int32_t result,
			 const struct handset_event *events, size_t count)
{
	hidl_put_int(reply, result);

	struct isensors_event *out = hidl_put_vector(reply, count, sizeof(*out)).bytes;

	for (size_t i = 0; out && i < count; i++) {
		struct handset_event event = event_to_android(&events[i], events[i].sensor);

		out[i].timestamp_ns = event.timestamp_ns;
		/* Unlike a module's, a flush completion has its handle here. */
		out[i].handle = events[i].sensor;
		out[i].type = event.type;
		memcpy(out[i].payload, event.values,
		       event.type == HAL_TYPE_META ? sizeof(int32_t) : sizeof(out[i].payload));
	}
	/* No dynamic sensors are announced. */
	hidl_put_vector(reply, 0, sizeof(struct isensors_info));
}
