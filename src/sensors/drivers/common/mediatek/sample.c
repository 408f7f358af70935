#include "sensors/drivers/common/mediatek/sample.h"

#include "base/text.h"
#include "sensors/driver.h"
#include "sensors/model/types.h"

#define VENDOR_TYPES (HANDSET_SENSOR_PRIVATE + 0x1200)
#define FAR_CM 5
#define AKM_OVERFLOW 0x08
#define HEADING_ERROR_UNTOLD (-1)

#define ANDROID(symbol, ...)                         \
	{                                            \
		HANDSET_SENSOR_##symbol, __VA_ARGS__ \
	}
#define OWN(number, max_range, own_name, mode, ...)                                        \
	{                                                                                  \
		number, max_range, .name = own_name, HANDSET_REPORTING_##mode, __VA_ARGS__ \
	}

/* The kernels tell neither ranges nor rates, so these are typical ones. */
/* clang-format off */
const struct mtk_kind mtk_kinds[] = {
	ANDROID(ACCELEROMETER, 39.2f, 5),
	ANDROID(GYROSCOPE, 34.9f, 5, HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED),
	ANDROID(MAGNETIC_FIELD, 2000, 20, HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED),
	ANDROID(ACCELEROMETER_UNCALIBRATED, 39.2f, 5),
	ANDROID(GYROSCOPE_UNCALIBRATED, 34.9f, 5),
	ANDROID(MAGNETIC_FIELD_UNCALIBRATED, 2000, 20),
	ANDROID(LIGHT, 65535),
	ANDROID(PROXIMITY, FAR_CM),
	ANDROID(PRESSURE, 1100, 100),
	ANDROID(RELATIVE_HUMIDITY, 100),
	ANDROID(AMBIENT_TEMPERATURE, 125),
	ANDROID(ORIENTATION, 360, 5),
	ANDROID(GRAVITY, 39.2f, 5),
	ANDROID(LINEAR_ACCELERATION, 39.2f, 5),
	ANDROID(ROTATION_VECTOR, 1, 5),
	ANDROID(GAME_ROTATION_VECTOR, 1, 5),
	ANDROID(GEOMAGNETIC_ROTATION_VECTOR, 1, 20),
	ANDROID(STEP_COUNTER, 4294967296.f),
	ANDROID(STEP_DETECTOR, 1),
	ANDROID(SIGNIFICANT_MOTION, 1),
	ANDROID(TILT_DETECTOR, 1),
	ANDROID(WAKE_GESTURE, 1),
	ANDROID(GLANCE_GESTURE, 1),
	ANDROID(PICK_UP_GESTURE, 1),
	ANDROID(WRIST_TILT_GESTURE, 1),
	ANDROID(DEVICE_ORIENTATION, 3),
	ANDROID(STATIONARY_DETECT, 1),
	ANDROID(MOTION_DETECT, 1),
	ANDROID(LOW_LATENCY_OFFBODY_DETECT, 1),
	ANDROID(TEMPERATURE, 125),
	OWN(MTK_IN_POCKET, 1, "in_pocket", ON_CHANGE, 1, true),
	OWN(MTK_FLAT, 1, "flat", ONE_SHOT, 1, true),
	OWN(MTK_ANSWER_CALL, 1, "answer_call", ONE_SHOT, 1, true),
	OWN(MTK_FLOOR_COUNTER, 16777216, "floor_counter", ON_CHANGE, 1),
	OWN(MTK_RGBW, 65535, "rgbw", ON_CHANGE, 4),
	OWN(MTK_SAR, 65535, "sar", ON_CHANGE, 3),
};
/* clang-format on */

const struct mtk_kind *mtk_kind_find(int number)
{
	for (size_t i = 0; i < MTK_KINDS; i++)
		if (mtk_kinds[i].number == number)
			return &mtk_kinds[i];
	return NULL;
}

const char *mtk_kind_name(const struct mtk_kind *kind)
{
	return kind->name ?: sensor_type_find(kind->number)->name;
}

static struct handset_sensor describe_kind(const struct mtk_kind *kind, bool uncalibrated)
{
	if (!kind->name)
		return sensor_describe(uncalibrated ? kind->uncalibrated : kind->number);

	struct handset_sensor sensor = sensor_describe(VENDOR_TYPES + kind->number);

	sensor.reporting = (int32_t)kind->reporting;
	sensor.flags = kind->wake_up ? HANDSET_FLAG_WAKE_UP : 0;
	text_copy(sensor.type_name, sizeof(sensor.type_name), kind->name);
	return sensor;
}

struct handset_sensor mtk_part_describe(const struct mtk_part *part, bool uncalibrated)
{
	const struct mtk_kind *kind = part->kind;
	struct handset_sensor sensor = describe_kind(kind, uncalibrated);

	text_format(sensor.id, sizeof(sensor.id), "mediatek:%s", sensor.type_name);
	text_copy(sensor.name, sizeof(sensor.name), *part->name ? part->name : sensor.type_name);
	text_copy(sensor.vendor, sizeof(sensor.vendor), *part->vendor ? part->vendor : "MediaTek");
	sensor.max_range = kind->max_range;
	sensor.resolution = kind->number == HANDSET_SENSOR_PROXIMITY
				    ? kind->max_range
				    : part->unit / (float)part->divisor;
	if (sensor.reporting == HANDSET_REPORTING_CONTINUOUS) {
		sensor.min_period_ns = kind->min_period_ms * NS_PER_MS;
		sensor.max_period_ns = 200 * NS_PER_MS;
		sensor.fifo_max_events = part->fifo_events;
	}
	return sensor;
}

static float value_of(const struct mtk_part *part, int32_t word)
{
	return (float)((double)word * part->unit / part->divisor);
}

static int8_t accuracy_of(const struct mtk_sample *sample, const struct mtk_part *part)
{
	if (part->status_is_register)
		return sample->status & AKM_OVERFLOW ? HANDSET_ACCURACY_UNRELIABLE
						     : HANDSET_ACCURACY_HIGH;
	return (int8_t)CLAMP(sample->status, HANDSET_ACCURACY_UNRELIABLE, HANDSET_ACCURACY_HIGH);
}

bool mtk_sample_to_event(const struct mtk_sample *sample, const struct mtk_part *part,
			 struct handset_event *event)
{
	const struct mtk_kind *kind = part->kind;
	const struct sensor_type *type = kind->name ? NULL : sensor_type_find(kind->number);
	enum handset_reporting reporting = type ? type->reporting : kind->reporting;
	int32_t first = sample->words[0];

	*event = (struct handset_event){
		.timestamp_ns = sample->timestamp_ns,
		.value_count = type ? type->value_count : kind->value_count,
		.accuracy = accuracy_of(sample, part),
	};
	if (kind->number == HANDSET_SENSOR_STEP_COUNTER) {
		event->count = (uint32_t)first;
		return true;
	}
	for (size_t i = 0; i < event->value_count; i++)
		event->values[i] = value_of(part, sample->words[i]);
	if (reporting == HANDSET_REPORTING_ONE_SHOT || reporting == HANDSET_REPORTING_SPECIAL)
		event->values[0] = 1;
	if (type && type->shape == SHAPE_QUATERNION && event->value_count > 4)
		event->values[4] = HEADING_ERROR_UNTOLD;
	if (kind->number == HANDSET_SENSOR_PROXIMITY)
		event->values[0] = first ? FAR_CM : 0;

	/* Drivers say "not known yet" with a number out of range. */
	if (kind->number == HANDSET_SENSOR_DEVICE_ORIENTATION)
		return first >= 0 && first <= 3;
	return first >= 0 ||
	       (kind->number != HANDSET_SENSOR_LIGHT && kind->number != HANDSET_SENSOR_PROXIMITY);
}

void mtk_event_add_bias(struct handset_event *event, const struct mtk_part *part,
			const int32_t bias[static 3])
{
	event->value_count = 6;
	for (size_t i = 0; i < 3; i++) {
		event->values[3 + i] = value_of(part, bias[i]);
		event->values[i] += event->values[3 + i];
	}
}
