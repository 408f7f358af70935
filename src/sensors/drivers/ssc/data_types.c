#include "sensors/drivers/ssc/data_types.h"

#include <errno.h>

#define OUT(type, ...)                             \
	{                                          \
		HANDSET_SENSOR_##type, __VA_ARGS__ \
	}

#define ACCEL SSC_AXES_ACCEL
#define GYRO SSC_AXES_GYRO
#define MAG SSC_AXES_MAG
#define FUSED(chips) .axes = (chips), .is_fused = true

/* Supporting another sensor is another row. */
/* clang-format off */
const struct ssc_data_type ssc_data_types[] = {
	{ "accel", { OUT(ACCELEROMETER, 0, 3) }, .axes = ACCEL },
	{ "gyro", { OUT(GYROSCOPE, 0, 3), OUT(GYROSCOPE_UNCALIBRATED, 0, 3, "uncalibrated") },
	  .calibration = "gyro_cal", .axes = GYRO },
	{ "mag",
	  { OUT(MAGNETIC_FIELD, 0, 3), OUT(MAGNETIC_FIELD_UNCALIBRATED, 0, 3, "uncalibrated") },
	  .calibration = "mag_cal", .axes = MAG },
	{ "gyro_cal", { { 0 } }, SSC_FORMAT_CALIBRATION, { SSC_EVENT_CALIBRATION } },
	{ "mag_cal", { { 0 } }, SSC_FORMAT_CALIBRATION, { SSC_EVENT_CALIBRATION } },
	{ "ambient_light", { OUT(LIGHT, 0, 1) } },
	{ "proximity", { OUT(PROXIMITY, 0, 1) }, SSC_FORMAT_PROXIMITY, { 769, 1031 } },
	{ "pressure", { OUT(PRESSURE, 0, 1) } },
	{ "sensor_temperature", { OUT(TEMPERATURE, 0, 1) } },
	{ "ambient_temperature", { OUT(AMBIENT_TEMPERATURE, 0, 1) } },
	{ "humidity", { OUT(RELATIVE_HUMIDITY, 0, 1) } },
	{ "rotv", { OUT(ROTATION_VECTOR, 0, 4) }, FUSED(ACCEL | GYRO | MAG) },
	{ "geomag_rv", { OUT(GEOMAGNETIC_ROTATION_VECTOR, 0, 4) }, FUSED(ACCEL | MAG) },
	{ "game_rv", { OUT(GAME_ROTATION_VECTOR, 0, 4) }, FUSED(ACCEL | GYRO) },
	{ "gravity", { OUT(GRAVITY, 0, 3), OUT(LINEAR_ACCELERATION, 3, 3, "linear") },
	  FUSED(ACCEL | GYRO) },
	{ "device_orient", { OUT(DEVICE_ORIENTATION, 0, 1) }, SSC_FORMAT_NUMBER, { 776 },
	  FUSED(ACCEL) },
	{ "sig_motion", { OUT(SIGNIFICANT_MOTION, 0, 1) }, SSC_FORMAT_TRIGGER, { 772 } },
	{ "tilt", { OUT(TILT_DETECTOR, 0, 1) }, SSC_FORMAT_TRIGGER, { 774 } },
	{ "pedometer", { OUT(STEP_COUNTER, 0, 1) }, SSC_FORMAT_NUMBER, { 1028, 775 } },
	{ "amd", { OUT(PRIVATE, 0, 1) }, SSC_FORMAT_NUMBER, { 772 } },
	{ "hall", { OUT(PRIVATE, 0, 1) }, SSC_FORMAT_HALL, { 770 } },
	{ "sar", { OUT(PRIVATE, 0, 1) }, SSC_FORMAT_SAR, { 769, 1031 } },
	{ "rgb", { OUT(PRIVATE, 0, 0) }, SSC_FORMAT_UNKNOWN },
};
/* clang-format on */

const struct ssc_data_type *ssc_data_type_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(ssc_data_types); i++)
		if (!strcmp(ssc_data_types[i].name, name))
			return &ssc_data_types[i];
	return NULL;
}

const struct ssc_data_type *ssc_data_type_for(const char *name)
{
	/* These have an identity like a sensor's, but measure nothing. */
	static const char *const plumbing[] = { "",	 "suid",      "registry",      "resampler",
						"timer", "interrupt", "async_com_port" };
	static const struct ssc_data_type silent = { "" };
	static const struct ssc_data_type unknown = { "",
						      { OUT(PRIVATE, 0, 0) },
						      SSC_FORMAT_UNKNOWN };

	for (size_t i = 0; i < ARRAY_SIZE(plumbing); i++)
		if (!strcmp(plumbing[i], name))
			return &silent;
	return ssc_data_type_find(name) ?: &unknown;
}

static int set_values(struct ssc_reading *reading, const float *values, size_t count,
		      int32_t accuracy)
{
	reading->count = (uint8_t)MIN(count, HANDSET_MAX_VALUES);
	memcpy(reading->values, values, reading->count * sizeof(*values));
	reading->accuracy = (int8_t)CLAMP(accuracy, 0, HANDSET_ACCURACY_HIGH);
	return 1;
}

static int set_value(struct ssc_reading *reading, int64_t value, int32_t accuracy)
{
	reading->number = value;
	return set_values(reading, &(float){ (float)value }, 1, accuracy);
}

static int parse_sample(struct ssc_bytes payload, struct ssc_reading *reading)
{
	struct ssc_sample sample;

	return ssc_decode(payload, SSC_SAMPLE_FIELDS, &sample)
		       ?: set_values(reading, sample.value, sample.value_count, sample.accuracy);
}

static int parse_unknown(struct ssc_bytes payload, struct ssc_reading *reading)
{
	struct ssc_field field;
	int result;

	if (parse_sample(payload, reading) > 0 && reading->count)
		return 1;
	reading->count = 0;
	reading->accuracy = HANDSET_ACCURACY_HIGH;
	while ((result = ssc_next_field(&payload, &field)) > 0)
		if (field.wire != PB_WT_STRING && reading->count < HANDSET_MAX_VALUES)
			reading->values[reading->count++] =
				field.wire == PB_WT_32BIT
					? ssc_float_from_bits((uint32_t)field.number)
					: (float)(int64_t)field.number;
	return result ?: reading->count ? 1 : set_value(reading, 1, HANDSET_ACCURACY_HIGH);
}

static int parse_format(enum ssc_format format, struct ssc_bytes payload,
			struct ssc_reading *reading)
{
	struct ssc_calibration calibration;
	struct ssc_proximity proximity;
	struct ssc_number number;
	struct ssc_hall hall;
	struct ssc_sar sar;

	switch (format) {
	case SSC_FORMAT_SAMPLE:
		return parse_sample(payload, reading);
	case SSC_FORMAT_PROXIMITY:
		return ssc_decode(payload, SSC_PROXIMITY_FIELDS, &proximity)
			       ?: set_value(reading, proximity.near, proximity.accuracy);
	case SSC_FORMAT_HALL:
		return ssc_decode(payload, SSC_HALL_FIELDS, &hall)
			       ?: set_value(reading, hall.near, hall.accuracy);
	case SSC_FORMAT_SAR:
		return ssc_decode(payload, SSC_SAR_FIELDS, &sar)
			       ?: set_value(reading, sar.near, sar.accuracy);
	case SSC_FORMAT_NUMBER:
		return ssc_decode(payload, SSC_NUMBER_FIELDS, &number)
			       ?: set_value(reading, number.value, HANDSET_ACCURACY_HIGH);
	case SSC_FORMAT_TRIGGER:
		return set_value(reading, 1, HANDSET_ACCURACY_HIGH);
	case SSC_FORMAT_CALIBRATION:
		return ssc_decode(payload, SSC_CALIBRATION_FIELDS, &calibration)
			       ?: set_values(reading, calibration.bias, calibration.bias_count,
					     calibration.accuracy);
	default:
		return parse_unknown(payload, reading);
	}
}

int ssc_reading_parse(const struct ssc_data_type *type, const struct ssc_event *event,
		      struct ssc_reading *reading)
{
	uint32_t id = event->id;

	reading->number = 0;
	if (id <= SSC_EVENT_CONFIGURATION || id == SSC_EVENT_SELF_TEST)
		return 0;
	if (id == type->events[0] || id == type->events[1] ||
	    (type->format == SSC_FORMAT_UNKNOWN && id != SSC_EVENT_CALIBRATION))
		return parse_format(type->format, event->payload, reading);
	if (id == SSC_EVENT_SAMPLE ||
	    (id == SSC_EVENT_VENDOR_SAMPLE && type->format == SSC_FORMAT_PROXIMITY))
		return type->format == SSC_FORMAT_NUMBER ? 0
							 : parse_sample(event->payload, reading);
	return 0;
}
