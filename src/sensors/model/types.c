#include "sensors/model/types.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"
#include "base/utf8.h"

#define TYPE(symbol, name, mode, ...)                                                \
	{                                                                            \
		HANDSET_SENSOR_##symbol, name, HANDSET_REPORTING_##mode, __VA_ARGS__ \
	}
#define XYZ "x y z"
#define XYZ_BIAS "x y z bias_x bias_y bias_z"

/* clang-format off */
static const struct sensor_type types[] = {
	TYPE(ACCELEROMETER, "accelerometer", CONTINUOUS, 3, "m/s²", XYZ, SHAPE_VECTOR,
	     .has_status = true),
	TYPE(MAGNETIC_FIELD, "magnetic_field", CONTINUOUS, 3, "µT", XYZ, SHAPE_VECTOR,
	     .has_status = true),
	TYPE(ORIENTATION, "orientation", CONTINUOUS, 3, "°", "azimuth pitch roll",
	     .has_status = true),
	TYPE(GYROSCOPE, "gyroscope", CONTINUOUS, 3, "rad/s", XYZ, SHAPE_ANGULAR,
	     .has_status = true),
	TYPE(LIGHT, "light", ON_CHANGE, 1, "lx", "light"),
	TYPE(PRESSURE, "pressure", CONTINUOUS, 1, "hPa", "pressure"),
	TYPE(TEMPERATURE, "temperature", ON_CHANGE, 1, "°C", "temperature"),
	TYPE(PROXIMITY, "proximity", ON_CHANGE, 1, "cm", "distance", .wake_up = true),
	TYPE(GRAVITY, "gravity", CONTINUOUS, 3, "m/s²", XYZ, SHAPE_VECTOR, .has_status = true),
	TYPE(LINEAR_ACCELERATION, "linear_acceleration", CONTINUOUS, 3, "m/s²", XYZ, SHAPE_VECTOR,
	     .has_status = true),
	TYPE(ROTATION_VECTOR, "rotation_vector", CONTINUOUS, 5, "", "x y z w error",
	     SHAPE_QUATERNION),
	TYPE(RELATIVE_HUMIDITY, "relative_humidity", ON_CHANGE, 1, "%", "humidity"),
	TYPE(AMBIENT_TEMPERATURE, "ambient_temperature", ON_CHANGE, 1, "°C", "temperature"),
	TYPE(MAGNETIC_FIELD_UNCALIBRATED, "magnetic_field_uncalibrated", CONTINUOUS, 6, "µT",
	     XYZ_BIAS, SHAPE_VECTOR, .calibrated = HANDSET_SENSOR_MAGNETIC_FIELD),
	TYPE(GAME_ROTATION_VECTOR, "game_rotation_vector", CONTINUOUS, 4, "", "x y z w",
	     SHAPE_QUATERNION),
	TYPE(GYROSCOPE_UNCALIBRATED, "gyroscope_uncalibrated", CONTINUOUS, 6, "rad/s", XYZ_BIAS,
	     SHAPE_ANGULAR, .calibrated = HANDSET_SENSOR_GYROSCOPE),
	TYPE(SIGNIFICANT_MOTION, "significant_motion", ONE_SHOT, 1, "", "event", .wake_up = true),
	TYPE(STEP_DETECTOR, "step_detector", SPECIAL, 1, "", "event"),
	TYPE(STEP_COUNTER, "step_counter", ON_CHANGE, 1, "steps", "steps", SHAPE_COUNT),
	TYPE(GEOMAGNETIC_ROTATION_VECTOR, "geomagnetic_rotation_vector", CONTINUOUS, 5, "",
	     "x y z w error", SHAPE_QUATERNION),
	TYPE(HEART_RATE, "heart_rate", ON_CHANGE, 1, "bpm", "rate", .has_status = true),
	TYPE(TILT_DETECTOR, "tilt_detector", SPECIAL, 1, "", "event", .wake_up = true),
	TYPE(WAKE_GESTURE, "wake_gesture", ONE_SHOT, 1, "", "event", .wake_up = true),
	TYPE(GLANCE_GESTURE, "glance_gesture", ONE_SHOT, 1, "", "event", .wake_up = true),
	TYPE(PICK_UP_GESTURE, "pick_up_gesture", ONE_SHOT, 1, "", "event", .wake_up = true),
	TYPE(WRIST_TILT_GESTURE, "wrist_tilt_gesture", SPECIAL, 1, "", "event", .wake_up = true),
	TYPE(DEVICE_ORIENTATION, "device_orientation", ON_CHANGE, 1, "", "quadrant"),
	TYPE(POSE_6DOF, "pose_6dof", CONTINUOUS, 15, "", ""),
	TYPE(STATIONARY_DETECT, "stationary_detect", ONE_SHOT, 1, "", "event"),
	TYPE(MOTION_DETECT, "motion_detect", ONE_SHOT, 1, "", "event"),
	TYPE(HEART_BEAT, "heart_beat", CONTINUOUS, 1, "", "confidence"),
	TYPE(LOW_LATENCY_OFFBODY_DETECT, "low_latency_offbody_detect", ON_CHANGE, 1, "", "on_body",
	     .wake_up = true),
	TYPE(ACCELEROMETER_UNCALIBRATED, "accelerometer_uncalibrated", CONTINUOUS, 6, "m/s²",
	     XYZ_BIAS, SHAPE_VECTOR, .calibrated = HANDSET_SENSOR_ACCELEROMETER),
	TYPE(HINGE_ANGLE, "hinge_angle", ON_CHANGE, 1, "°", "angle", .wake_up = true),
	TYPE(HEADING, "heading", CONTINUOUS, 2, "°", "heading error"),
};
/* clang-format on */

const struct sensor_type *sensor_type_find(int32_t type)
{
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (types[i].type == type)
			return &types[i];
	return NULL;
}

const struct sensor_type *sensor_type_by_name(const char *name)
{
	char plain[64];

	text_copy(plain, sizeof(plain), name);
	for (char *at = plain; *at; at++)
		*at = *at == '-' ? '_' : (char)tolower((unsigned char)*at);
	name = text_after(plain, "android.sensor.") ?: text_after(plain, "type_") ?: plain;

	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (!strcmp(types[i].name, name))
			return &types[i];
	return NULL;
}

const char *sensor_value_label(int32_t type, size_t index, char out[static LABEL_MAX])
{
	const struct sensor_type *known = sensor_type_find(type);
	const char *label = known ? known->labels : "";

	for (size_t i = 0; i < index; i++)
		label = strchr(label, ' ') ? strchr(label, ' ') + 1 : "";
	if (*label)
		text_format(out, LABEL_MAX, "%.*s", (int)strcspn(label, " "), label);
	else
		text_format(out, LABEL_MAX, "%zu", index);
	return out;
}

const char *reporting_name(int32_t reporting)
{
	static const char *const names[] = { "continuous", "on-change", "one-shot", "special" };

	return reporting >= 0 && reporting < (int32_t)ARRAY_SIZE(names) ? names[reporting]
									: "unknown";
}

bool sensor_is_capped(const struct handset_sensor *sensor)
{
	const struct sensor_type *known = sensor_type_find(sensor->type);

	/* A vendor's own type may be anything, so it counts too. */
	return sensor->reporting == HANDSET_REPORTING_CONTINUOUS &&
	       (!known || known->value_count > 1);
}

static void clean_text(char *text, size_t size)
{
	size_t length = strnlen(text, size - 1);

	memset(text + length, 0, size - length);
	utf8_make_printable(text, "");
}

void sensor_clean_text(struct handset_sensor *sensor)
{
	clean_text(sensor->id, sizeof(sensor->id));
	clean_text(sensor->name, sizeof(sensor->name));
	clean_text(sensor->vendor, sizeof(sensor->vendor));
	clean_text(sensor->type_name, sizeof(sensor->type_name));
}

double event_value(const struct handset_event *event, size_t index)
{
	return event->type == HANDSET_SENSOR_STEP_COUNTER ? (double)event->count
							  : event->values[index];
}

void event_store_android_status(struct handset_event *event)
{
	const struct sensor_type *type = sensor_type_find(event->type);

	if (type && type->has_status)
		memcpy(&event->values[type->value_count], &(int8_t[4]){ event->accuracy }, 4);
}

const char *sensor_former_id(const struct handset_sensor *sensor,
			     char out[static sizeof(sensor->id)])
{
	const char *chip = text_after(sensor->id, "iio:");
	const char *address = strstr(sensor->name, SENSOR_ADDRESS_MARK);

	if (!chip || !address) {
		text_copy(out, sizeof(sensor->id), sensor->id);
		return out;
	}
	address += strlen(SENSOR_ADDRESS_MARK);
	text_format(out, sizeof(sensor->id), "iio:%.*s%s", (int)strcspn(address, " "), address,
		    chip + strcspn(chip, ":"));

	/* The address told twins apart, so they had no number. */
	char *last = strrchr(out, ':');

	if (isdigit((unsigned char)last[1]))
		*last = '\0';
	return out;
}
