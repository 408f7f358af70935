/* The sensors as Android knows them: the fixed list, dynamic sensors, and turning each on and off.
 */
#include <errno.h>
#include <string.h>

#include "sensors/frontends/hal/hal.h"

#define DEFAULT_PERIOD_NS (200 * NS_PER_MS)
#define LAST_HIDL_1_0_TYPE HANDSET_SENSOR_ACCELEROMETER_UNCALIBRATED
#define LATER_TYPES (2 * HANDSET_SENSOR_PRIVATE)

static void entry_init(struct hal_entry *entry, const struct handset_sensor *description)
{
	struct handset_sensor shown = *description;

	*entry = (struct hal_entry){ .connected = true, .period_ns = DEFAULT_PERIOD_NS };
	/* Android's tests refuse a public type that the wrapper's interface does not have. */
	if (shown.type > LAST_HIDL_1_0_TYPE && shown.type < HANDSET_SENSOR_PRIVATE)
		shown.type += LATER_TYPES;
	android_sensor_init(&entry->sensor, &shown);
	if (!(description->flags & HANDSET_FLAG_VIRTUAL) && !entry_is_meta(entry))
		entry->sensor.hal.flags |= HAL_FLAG_INJECTION;
}

/* Listed sensors have the hub's handles. The others count up, as a handle may never be reused. */
static int32_t unused_handle(struct hal *hal)
{
	do
		hal->last_dynamic_handle++;
	while (hub_find(hal->hub, hal->last_dynamic_handle) ||
	       entry_by_handle(hal, hal->last_dynamic_handle));
	return hal->last_dynamic_handle;
}

void entries_make_list(struct hal *hal, const struct handset_sensor *const *sensors, size_t count)
{
	static const struct handset_sensor meta = {
		.type = HAL_TYPE_DYNAMIC_META,
		.reporting = HANDSET_REPORTING_SPECIAL,
		.flags = HANDSET_FLAG_WAKE_UP,
		.max_range = 1,
		.resolution = 1,
		.version = 1,
		.type_name = "dynamic_sensor_meta",
		.name = "Sensors that come and go",
		.vendor = "Handset",
	};

	hal->last_dynamic_handle = 0;
	entry_init(&hal->entries[0], &meta);
	for (size_t i = 0; i < count; i++) {
		entry_init(&hal->entries[i + 1], sensors[i]);
		hal->list[i] = hal->entries[i + 1].sensor.hal;
	}
	hal->entry_count = hal->list_count = count + 1;
	hal->entries[0].sensor.hal.handle = unused_handle(hal);
	hal->list[count] = hal->entries[0].sensor.hal;
}

struct hal_entry *entry_by_handle(struct hal *hal, int32_t handle)
{
	for (size_t i = 0; i < hal->entry_count; i++)
		if (hal->entries[i].connected && hal->entries[i].sensor.hal.handle == handle)
			return &hal->entries[i];
	return NULL;
}

struct hal_entry *entry_by_hub_handle(struct hal *hal, int32_t handle)
{
	for (size_t i = 0; i < hal->entry_count; i++)
		if (entry_hub_handle(&hal->entries[i]) == handle)
			return &hal->entries[i];
	return NULL;
}

static int subscribe(struct hal *hal, struct hal_entry *entry)
{
	const struct hal_sensor *sensor = &entry->sensor.hal;
	int64_t period_ns = MAX(entry->period_ns, NS_PER_MS);

	if (entry_is_meta(entry))
		return 0;
	if (sensor->max_delay_us)
		period_ns = MIN(period_ns, sensor->max_delay_us * NS_PER_US);
	return client_subscribe(hal->client, entry_hub_handle(entry), period_ns, entry->latency_ns);
}

int entry_activate(struct hal *hal, struct hal_entry *entry, bool active)
{
	if (entry->active == active)
		return 0;
	entry->active = active;
	if (!active) {
		client_unsubscribe(hal->client, entry_hub_handle(entry));
		if (!entry_is_meta(entry))
			events_discard(hal, entry);
		return 0;
	}
	entry->activated_ns = clock_now_ns();
	entry->newest_ns = INT64_MIN;

	int error = subscribe(hal, entry);

	if (error)
		entry->active = false;
	return error;
}

int entry_batch(struct hal *hal, struct hal_entry *entry, int64_t period_ns, int64_t latency_ns)
{
	entry->period_ns = period_ns;
	entry->latency_ns = latency_ns;
	return entry->active ? subscribe(hal, entry) : 0;
}

int entry_flush(struct hal *hal, struct hal_entry *entry)
{
	if (!entry->active)
		return -EINVAL;
	if (!entry_is_meta(entry))
		return client_flush(hal->client, entry_hub_handle(entry));
	events_queue(hal, entry, &(struct handset_event){ .type = HANDSET_NOTICE_FLUSHED });
	return 0;
}

/* The same for the same id, so that Android can tell when a sensor is back. */
static void make_uuid(const char *id, uint8_t uuid[static 16])
{
	uint32_t hash = 0;

	for (size_t i = 0; i < 16; i++) {
		for (const char *at = id; *at; at++)
			hash = hash * 31 + (uint8_t)*at;
		uuid[i] = (uint8_t)(hash >> 16);
	}
}

static void announce(struct hal *hal, const struct hal_entry *entry)
{
	struct hal_dynamic_meta meta = { entry->connected, entry->sensor.hal.handle };
	struct handset_event event = { .type = HAL_TYPE_DYNAMIC_META,
				       .timestamp_ns = clock_now_ns() };

	meta.sensor = entry->connected ? &entry->sensor.hal : NULL;
	make_uuid(entry->sensor.description.id, meta.uuid);
	memcpy(event.values, &meta, sizeof(meta));
	events_queue(hal, &hal->entries[0], &event);
}

/* A listed sensor that goes away for a while, as in a DSP's crash, is merely silent. */
void entries_follow_hub(struct hal *hal, const struct handset_event *notice)
{
	const struct handset_sensor *description = hub_find(hal->hub, notice->sensor);
	struct hal_entry *entry = entry_by_hub_handle(hal, notice->sensor);

	if (notice->type == HANDSET_NOTICE_SENSOR_REMOVED && entry && entry->dynamic &&
	    entry->connected) {
		entry_activate(hal, entry, false);
		entry->connected = false;
		announce(hal, entry);
	}
	if (notice->type != HANDSET_NOTICE_SENSOR_ADDED || !description ||
	    (entry && entry->connected))
		return;
	if (!entry && hal->entry_count == ARRAY_SIZE(hal->entries))
		return;

	entry = entry ?: &hal->entries[hal->entry_count++];
	entry_init(entry, description);
	entry->dynamic = true;
	entry->sensor.hal.flags |= HAL_FLAG_DYNAMIC;
	entry->sensor.hal.handle = unused_handle(hal);
	announce(hal, entry);
}
