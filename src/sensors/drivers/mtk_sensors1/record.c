#include "sensors/drivers/mtk_sensors1/record.h"

#include <string.h>

_Static_assert(sizeof(struct mtk1_record) == 36, "the kernel's layout");

#define NODE(group) group, "dev/m_" group "_misc"
#define PART(name) (1u << MTK1_##name)
#define ACC PART(ACCELEROMETER)
#define GYRO PART(GYROSCOPE)
#define MAG PART(MAGNETOMETER)
#define SITUATION NODE("situ"), " : ", 0, 0, MTK1_BY_WRITE

/* The light and proximity nodes show a divisor, but their words are whole. */
/* clang-format off */
const struct mtk1_sensor mtk1_sensors[] = {
	{ HANDSET_SENSOR_ACCELEROMETER,		NODE("acc"),	NULL, 1, ACC },
	{ HANDSET_SENSOR_GYROSCOPE,		NODE("gyro"),	NULL, 1, GYRO },
	{ HANDSET_SENSOR_MAGNETIC_FIELD,	NODE("mag"),	NULL, 1, MAG },
	{ HANDSET_SENSOR_LIGHT,			NODE("als"),	NULL, 0, PART(LIGHT) },
	{ MTK_RGBW,				NODE("als"),	",",  0, PART(LIGHT), MTK1_BY_NOTHING },
	{ HANDSET_SENSOR_PROXIMITY,		NODE("ps"),	NULL, 0, PART(PROXIMITY) },
	{ HANDSET_SENSOR_PRESSURE,		NODE("baro"),	NULL, 1, PART(PRESSURE) },
	{ HANDSET_SENSOR_RELATIVE_HUMIDITY,	NODE("hmdy"),	NULL, 1 },

	{ HANDSET_SENSOR_STEP_COUNTER,		NODE("step_c"),	",",  0, 0, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_STEP_DETECTOR,		NODE("step_c"),	",",  0, 0, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_SIGNIFICANT_MOTION,	NODE("step_c"),	"," },

	{ HANDSET_SENSOR_ORIENTATION,		NODE("fusion"),	",",  1, ACC | MAG, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_GAME_ROTATION_VECTOR,	NODE("fusion"),	",",  2, ACC | GYRO, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR,
						NODE("fusion"),	",",  3, ACC | MAG, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_ROTATION_VECTOR,	NODE("fusion"),	",",  4, ACC | GYRO | MAG, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_LINEAR_ACCELERATION,	NODE("fusion"),	",",  5, ACC | GYRO, MTK1_BY_FLUSH },
	{ HANDSET_SENSOR_GRAVITY,		NODE("fusion"),	",",  6, ACC | GYRO, MTK1_BY_FLUSH },

	{ HANDSET_SENSOR_TILT_DETECTOR,		SITUATION },
	{ HANDSET_SENSOR_WAKE_GESTURE,		SITUATION },
	{ HANDSET_SENSOR_GLANCE_GESTURE,	SITUATION },
	{ HANDSET_SENSOR_PICK_UP_GESTURE,	SITUATION },
	{ HANDSET_SENSOR_DEVICE_ORIENTATION,	SITUATION },
	{ HANDSET_SENSOR_STATIONARY_DETECT,	SITUATION },
	{ HANDSET_SENSOR_MOTION_DETECT,		SITUATION },
	{ MTK_IN_POCKET,			SITUATION },
	{ MTK_FLAT,				SITUATION },
	{ MTK_ANSWER_CALL,			SITUATION },
	{ MTK_SAR,				NODE("situ"), " : ",  0, PART(SAR), MTK1_BY_WRITE },
};
/* clang-format on */

const struct mtk1_sensor *mtk1_sensor_find(int number)
{
	for (size_t i = 0; i < MTK1_SENSORS; i++)
		if (mtk1_sensors[i].number == number)
			return &mtk1_sensors[i];
	return NULL;
}

/* On a node of one sensor, many drivers leave the id at 0. */
static const struct mtk1_sensor *sender_of(const struct mtk1_record *record, const char *node_path)
{
	const struct mtk1_sensor *owner = NULL;

	for (const struct mtk1_sensor *row = mtk1_sensors; row < mtk1_sensors + MTK1_SENSORS;
	     row++) {
		if (strcmp(row->node_path, node_path) != 0)
			continue;
		if (row->number == record->id + 1)
			return row;
		if (!row->separator)
			owner = row;
	}
	return owner;
}

bool mtk1_record_to_sample(const struct mtk1_record *record, const char *node_path,
			   struct mtk_sample *sample)
{
	const struct mtk1_sensor *sensor = sender_of(record, node_path);

	if (!sensor)
		return false;
	*sample = (struct mtk_sample){ record->timestamp_ns, sensor->number, record->action,
				       record->status };
	for (size_t i = 0; i < MTK_WORDS; i++)
		sample->words[i] = record->words[i];
	/* The kernel adds one: 1 is near, and 0 is "not known yet". */
	if (sensor->number == HANDSET_SENSOR_PROXIMITY)
		sample->words[0] = MAX(sample->words[0], 0) - 1;
	return true;
}
