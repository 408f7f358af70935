#include "sensors/drivers/smgr/kinds.h"

#include "handset/handset.h"
#include "sensors/drivers/smgr/protocol.h"

#define MICROTESLA_PER_GAUSS 100

/* The DSP removes no bias from the gyroscope, and no hard iron from the field. */
static const struct smgr_kind kinds[] = {
	{ "ACCEL", 0, HANDSET_SENSOR_ACCELEROMETER, "accel", 1, true },
	{ "ACCEL", 1, HANDSET_SENSOR_TEMPERATURE, "accel_temperature", 1, .rate_hz = 1 },
	{ "GYRO", 0, HANDSET_SENSOR_GYROSCOPE_UNCALIBRATED, "gyro", 1, true },
	{ "GYRO", 1, HANDSET_SENSOR_TEMPERATURE, "gyro_temperature", 1, .rate_hz = 1 },
	{ "MAG", 0, HANDSET_SENSOR_MAGNETIC_FIELD_UNCALIBRATED, "mag", MICROTESLA_PER_GAUSS, true },
	{ "PROX_LIGHT", 0, HANDSET_SENSOR_PROXIMITY, "proximity", 1, .rate_hz = 10 },
	{ "PROX_LIGHT", 1, HANDSET_SENSOR_LIGHT, "light", 1, .rate_hz = 5 },
	{ "PRESSURE", 0, HANDSET_SENSOR_PRESSURE, "pressure", 1 },
};

const struct smgr_kind *smgr_kind_find(const char *listed_as, uint8_t data_type)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (kinds[i].data_type == data_type && !strcmp(kinds[i].listed_as, listed_as))
			return &kinds[i];
	return NULL;
}

uint8_t smgr_kind_convert(const struct smgr_kind *kind, const int32_t sample[static 3],
			  float values[static 3])
{
	float unit = kind->factor / SMGR_ONE;

	/* Its x points to the top edge, y to the right and z into the screen. */
	if (kind->has_axes) {
		values[0] = (float)sample[1] * unit;
		values[1] = (float)sample[0] * unit;
		values[2] = 0 - (float)sample[2] * unit;
		return 3;
	}
	if (kind->type == HANDSET_SENSOR_PROXIMITY)
		values[0] = sample[0] ? 0 : SMGR_PROXIMITY_FAR_CM;
	else if (kind->type == HANDSET_SENSOR_LIGHT)
		values[0] = (float)(uint32_t)sample[0] * unit; /* sunlight sets the top bit */
	else
		values[0] = (float)sample[0] * unit;
	return 1;
}
