#include "sensors/model/android/convert.h"

#include <string.h>

#include "base/text.h"
#include "sensors/driver.h"
#include "sensors/model/types.h"

#define ANDROID_PREFIX "android.sensor."
#define OUR_PREFIX "org.handset.sensor."

static const int64_t nominal_rates_hz[HAL_RATE_LEVEL_MAX + 1] = { 0, 50, 200, 800 };

int64_t direct_period_ns(int level)
{
	return level ? NS_PER_S / nominal_rates_hz[level] : 0;
}

int direct_rate_level(const struct handset_sensor *sensor)
{
	int level = 0;

	if (sensor->reporting != HANDSET_REPORTING_CONTINUOUS || !sensor->min_period_ns)
		return 0;
	/* A level is met by anything above 55% of its nominal rate. */
	while (level < HAL_RATE_LEVEL_MAX &&
	       sensor->min_period_ns * 55 < direct_period_ns(level + 1) * 100)
		level++;
	return level;
}

static int32_t to_us(int64_t ns)
{
	return (int32_t)CLAMP(ns / NS_PER_US, 0, INT32_MAX);
}

static void set_delays(struct hal_sensor *hal, const struct handset_sensor *sensor)
{
	bool periodic = sensor->reporting == HANDSET_REPORTING_CONTINUOUS;

	if (sensor->reporting == HANDSET_REPORTING_ONE_SHOT)
		hal->min_delay_us = -1;
	if (periodic)
		hal->min_delay_us = to_us(MAX(sensor->min_period_ns, NS_PER_MS));
	if (periodic || sensor->reporting == HANDSET_REPORTING_ON_CHANGE)
		hal->max_delay_us =
			to_us(MAX(sensor->max_period_ns ?: NS_PER_S, sensor->min_period_ns));
}

void android_sensor_init(struct android_sensor *sensor, const struct handset_sensor *description)
{
	unsigned int level = (unsigned int)direct_rate_level(description);

	sensor->description = *description;
	text_format(sensor->string_type, sizeof(sensor->string_type), "%s%s",
		    description->type < HANDSET_SENSOR_PRIVATE ? ANDROID_PREFIX
		    : strchr(description->type_name, '.')      ? ""
							       : OUR_PREFIX,
		    description->type_name);
	sensor->hal = (struct hal_sensor){
		.name = sensor->description.name,
		.vendor = sensor->description.vendor,
		.version = description->version,
		.handle = description->handle,
		.type = description->type,
		.max_range = description->max_range,
		.resolution = description->resolution,
		.power_ma = description->power_ma,
		.fifo_reserved_events = description->fifo_reserved_events,
		.fifo_max_events = description->fifo_max_events,
		.string_type = sensor->string_type,
		.permission = description->type == HANDSET_SENSOR_HEART_RATE
				      ? "android.permission.BODY_SENSORS"
				      : "",
		.flags = (unsigned int)description->reporting << HAL_FLAG_MODE_SHIFT |
			 level << HAL_FLAG_RATE_SHIFT,
	};
	set_delays(&sensor->hal, description);
	if (description->flags & HANDSET_FLAG_WAKE_UP)
		sensor->hal.flags |= HAL_FLAG_WAKE_UP;
	if (level)
		sensor->hal.flags |= HAL_FLAG_ASHMEM;
}

static void name_type(struct handset_sensor *description, const char *string_type)
{
	if (!string_type || !*string_type) {
		text_format(description->type_name, sizeof(description->type_name), "type_%d",
			    description->type);
		return;
	}

	const char *name =
		text_after(string_type, ANDROID_PREFIX) ?: text_after(string_type, OUR_PREFIX);

	text_copy(description->type_name, sizeof(description->type_name), name ?: string_type);
}

struct handset_sensor sensor_from_android(const struct hal_sensor *sensor)
{
	struct handset_sensor description = sensor_describe(sensor->type);

	if (!*description.type_name)
		name_type(&description, sensor->string_type);
	text_copy(description.name, sizeof(description.name), sensor->name ?: "");
	text_copy(description.vendor, sizeof(description.vendor), sensor->vendor ?: "");
	description.reporting =
		(int32_t)((sensor->flags & HAL_FLAG_MODE_MASK) >> HAL_FLAG_MODE_SHIFT);
	description.flags = (sensor->flags & HAL_FLAG_WAKE_UP ? HANDSET_FLAG_WAKE_UP : 0) |
			    (sensor->flags & HAL_FLAG_DYNAMIC ? HANDSET_FLAG_DYNAMIC : 0);
	description.min_period_ns = MAX(sensor->min_delay_us, 0) * NS_PER_US;
	description.max_period_ns = CLAMP(sensor->max_delay_us, 0, INT32_MAX) * NS_PER_US;
	description.fifo_reserved_events = sensor->fifo_reserved_events;
	description.fifo_max_events = sensor->fifo_max_events;
	description.max_range = sensor->max_range;
	description.resolution = sensor->resolution;
	description.power_ma = sensor->power_ma;
	description.version = sensor->version;
	return description;
}

struct handset_event event_to_android(const struct handset_event *event, int32_t handle)
{
	struct handset_event converted = { .size = sizeof(converted), .type = HAL_TYPE_META };

	if (event->type == HANDSET_NOTICE_FLUSHED) {
		memcpy(converted.values, &(struct hal_meta){ HAL_META_FLUSH_COMPLETE, handle },
		       sizeof(struct hal_meta));
		return converted;
	}
	converted.sensor = handle;
	converted.type = event->type;
	converted.timestamp_ns = event->timestamp_ns;
	converted.accuracy = event->accuracy;
	memcpy(converted.values, event->values, sizeof(converted.values));
	event_store_android_status(&converted);
	converted.accuracy = 0;
	return converted;
}

struct handset_event event_from_android(const struct handset_event *event)
{
	const struct sensor_type *type = sensor_type_find(event->type);
	struct handset_event converted = {
		.timestamp_ns = event->timestamp_ns,
		.accuracy = HANDSET_ACCURACY_HIGH,
		.value_count = type ? type->value_count : HANDSET_MAX_VALUES,
	};
	size_t length = converted.value_count * sizeof(float);

	memcpy(converted.values, event->values,
	       type && type->shape == SHAPE_COUNT ? sizeof(event->count) : length);
	if (type && type->has_status)
		converted.accuracy =
			(int8_t)CLAMP(((const int8_t *)event->values)[length],
				      HANDSET_ACCURACY_NO_CONTACT, HANDSET_ACCURACY_HIGH);
	return converted;
}
