#include "sensors/drivers/mtk_sensors1/record.h"

#include "sensors/model/types.h"

_Static_assert(sizeof(struct mediatek_record) == MEDIATEK_RECORD_BYTES, "the kernel's layout");

/*
 * The vendor's HAL leaves correcting the magnetometer and gyroscope to closed libraries, so here
 * they count as uncalibrated. The light sensor shows a divisor, but reports whole lux.
 */
/* clang-format off */
const struct mediatek_sensor mediatek_sensors[MEDIATEK_SENSORS] = {
	{ "acc",     0, HANDSET_SENSOR_ACCELEROMETER,                0, true,  false, 39.2f,  5 },
	{ "gyro",    3, HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED,       1, true,  false, 34.9f,  5 },
	{ "mag",     1, HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED,  2, true,  false, 2000,  20 },
	{ "als",     4, HANDSET_SENSOR_LIGHT,                        3, false, false, 65535,  0 },
	{ "ps",      7, HANDSET_SENSOR_PROXIMITY,                    4, false, false, MEDIATEK_PROXIMITY_FAR_CM },
	{ "baro",    5, HANDSET_SENSOR_PRESSURE,                     5, true,  false, 1100, 100 },
	{ "step_c", 18, HANDSET_SENSOR_STEP_COUNTER,                -1, false, true,  4294967296.f },
	{ "step_c", 17, HANDSET_SENSOR_STEP_DETECTOR,               -1, false, true,  1 },
	{ "step_c", 16, HANDSET_SENSOR_SIGNIFICANT_MOTION,          -1, false, true,  1 },
};
/* clang-format on */

#define ID_RGBW 69

/* On a node of one sensor, many drivers leave the id at 0. */
bool mediatek_record_is_for(const struct mediatek_record *record,
			    const struct mediatek_sensor *sensor)
{
	if (sensor->shares_node)
		return record->id == sensor->id;
	return sensor->type != HANDSET_SENSOR_LIGHT || record->id != ID_RGBW;
}

bool mediatek_record_to_event(const struct mediatek_record *record,
			      const struct mediatek_sensor *sensor, int32_t divisor,
			      struct handset_event *event)
{
	const struct sensor_type *type = sensor_type_find(sensor->type);
	int32_t first = record->words[0];

	*event = (struct handset_event){
		.timestamp_ns = record->timestamp_ns,
		.value_count = type->value_count,
		.accuracy = (int8_t)CLAMP(record->status, HANDSET_ACCURACY_UNRELIABLE,
					  HANDSET_ACCURACY_HIGH),
	};
	switch (sensor->type) {
	case HANDSET_SENSOR_LIGHT:
		event->values[0] = (float)first;
		return first >= 0;
	case HANDSET_SENSOR_PROXIMITY:
		/* The kernel adds one: 1 is near. */
		event->values[0] = first == 1 ? 0 : MEDIATEK_PROXIMITY_FAR_CM;
		return first >= 1;
	case HANDSET_SENSOR_STEP_COUNTER:
		event->count = (uint32_t)first;
		return true;
	case HANDSET_SENSOR_STEP_DETECTOR:
	case HANDSET_SENSOR_SIGNIFICANT_MOTION:
		event->values[0] = 1;
		return true;
	default:
		for (size_t i = 0; i < MIN(type->value_count, 3u); i++)
			event->values[i] = (float)((double)record->words[i] / divisor);
		return true;
	}
}
