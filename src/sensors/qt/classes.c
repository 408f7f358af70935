#include "sensors/qt/classes.h"

#include <math.h>
#include <string.h>

#include "sensors/model/desktop.h"

#define DEGREES_PER_RADIAN (180 / M_PI)
#define TESLA_PER_MICROTESLA 1e-6
#define PASCAL_PER_HECTOPASCAL 100
#define NEAR_CM 5.f
#define NORTH_UNKNOWN_DEGREES 90

/* The numbers of QOrientationReading::Orientation. */
enum qt_orientation {
	QT_TOP_UP = 1,
	QT_TOP_DOWN = 2,
	QT_LEFT_UP = 3,
	QT_RIGHT_UP = 4,
	QT_FACE_UP = 5,
	QT_FACE_DOWN = 6,
};

static double calibration_level(const struct handset_event *event)
{
	return CLAMP(event->accuracy, 0, HANDSET_ACCURACY_HIGH) / (double)HANDSET_ACCURACY_HIGH;
}

/* Qt calls raw values fully calibrated, as there is nothing to calibrate. */
static bool convert_field(struct qt_memory *memory, const struct handset_event *event,
			  double *values)
{
	values[3] = event->type == HANDSET_SENSOR_MAGNETIC_FIELD ? calibration_level(event) : 1;
	return true;
}

static bool convert_heading(struct qt_memory *memory, const struct handset_event *event,
			    double *values)
{
	values[0] = fmod(fmod(event->values[0], 360) + 360, 360);
	values[1] = event->values[1] < NORTH_UNKNOWN_DEGREES ? calibration_level(event) : 0;
	return true;
}

bool qt_source_has_north(const struct handset_sensor *sensor)
{
	return sensor->type == HANDSET_SENSOR_ROTATION_VECTOR ||
	       sensor->type == HANDSET_SENSOR_GEOMAGNETIC_ROTATION_VECTOR;
}

/* Qt turns about z, then about the new x, then about the new y. */
static bool convert_rotation(struct qt_memory *memory, const struct handset_event *event,
			     double *values)
{
	double x = event->values[0], y = event->values[1], z = event->values[2];
	double w = event->values[3], up[] = { x, y, z };
	bool has_north = qt_source_has_north(&memory->sensor);

	if (has_north) {
		up[0] = 2 * (x * z - w * y);
		up[1] = 2 * (y * z + w * x);
		up[2] = w * w - x * x - y * y + z * z;
	}

	/* With the top straight up or down, z and y are one axis, and Qt wants all of it in z. */
	double across = hypot(up[0], up[2]);
	bool upright = across <= 1e-4 * fabs(up[1]);
	double turn = upright ? atan2(2 * (x * y + w * z), w * w + x * x - y * y - z * z)
			      : atan2(2 * (w * z - x * y), w * w - x * x + y * y - z * z);

	values[0] = atan2(up[1], across) * DEGREES_PER_RADIAN;
	values[1] = upright ? 0 : atan2(-up[0], up[2]) * DEGREES_PER_RADIAN;
	values[2] = has_north ? turn * DEGREES_PER_RADIAN : 0;
	for (size_t i = 1; i < 3; i++)
		if (values[i] <= -180)
			values[i] = 180;
	return true;
}

/* As Qt's own backend has it: x goes all the way round, and y to 90 degrees either way. */
static bool convert_tilt(struct qt_memory *memory, const struct handset_event *event,
			 double *values)
{
	double x = event->values[0], y = event->values[1], z = event->values[2];

	if (!isfinite(x + y + z))
		return false;
	memory->tilt[0] = atan2(y, z);
	memory->tilt[1] = atan2(-x, hypot(y, z));
	for (size_t i = 0; i < 2; i++)
		values[i] = remainder((memory->tilt[i] - memory->tilt_zero[i]) * DEGREES_PER_RADIAN,
				      360);
	return true;
}

static bool convert_orientation(struct qt_memory *memory, const struct handset_event *event,
				double *values)
{
	static const enum qt_orientation edges[] = {
		[SCREEN_TOP_UP] = QT_TOP_UP,
		[SCREEN_RIGHT_UP] = QT_RIGHT_UP,
		[SCREEN_BOTTOM_UP] = QT_TOP_DOWN,
		[SCREEN_LEFT_UP] = QT_LEFT_UP,
	};
	const struct screen_pose *pose = &memory->screen.pose;

	screen_update(&memory->screen, event->timestamp_ns,
		      (struct vec3){ event->values[0], event->values[1], event->values[2] });

	bool flat = pose->tilt == SCREEN_FACE_UP || pose->tilt == SCREEN_FACE_DOWN;

	if (pose->edge && !flat)
		values[0] = edges[pose->edge];
	else if (pose->tilt && pose->tilt != SCREEN_VERTICAL)
		values[0] = pose->tilt > SCREEN_VERTICAL ? QT_FACE_UP : QT_FACE_DOWN;
	return values[0];
}

/* From Dark, which is 1, to Sunny. The limits are those of Qt's own backend. */
static bool convert_light_level(struct qt_memory *memory, const struct handset_event *event,
				double *values)
{
	static const float borders_lux[] = { 10, 100, 500, 5000 },
			   returns_lux[] = { 5, 50, 200, 2000 };
	float lux = event->values[0];

	if (!isfinite(lux))
		return false;
	values[0] = 1;
	for (size_t i = 0; i < ARRAY_SIZE(borders_lux); i++)
		values[0] += memory->level > (double)i + 1 ? lux > returns_lux[i]
							   : lux >= borders_lux[i];
	memory->level = values[0];
	return true;
}

static bool convert_nearness(struct qt_memory *memory, const struct handset_event *event,
			     double *values)
{
	float range = memory->sensor.max_range;

	values[0] = event->values[0] < (range > 0 ? MIN(range, NEAR_CM) : 1);
	return isfinite(event->values[0]);
}

static bool convert_reflectance(struct qt_memory *memory, const struct handset_event *event,
				double *values)
{
	double share = (double)event->values[0] / memory->sensor.max_range;

	values[0] = CLAMP(share, 0, 1);
	return memory->sensor.max_range > 0;
}

/* In the standard atmosphere. */
static bool convert_altitude(struct qt_memory *memory, const struct handset_event *event,
			     double *values)
{
	values[0] = 44330 * (1 - pow(event->values[0] / 1013.25, 1 / 5.255));
	return event->values[0] > 0;
}

/* Grams of water in a cubic metre, by the Magnus formula and the gas law. */
static bool convert_humidity(struct qt_memory *memory, const struct handset_event *event,
			     double *values)
{
	bool is_humidity = event->type == HANDSET_SENSOR_RELATIVE_HUMIDITY;

	*(is_humidity ? &memory->humidity : &memory->temperature) = event->values[0];
	*(is_humidity ? &memory->has_humidity : &memory->has_temperature) = true;

	double celsius = memory->temperature;
	double saturation_hpa = 6.112 * exp(17.62 * celsius / (243.12 + celsius));

	values[0] = memory->humidity;
	if (memory->has_temperature)
		values[1] = 2.167 * memory->humidity * saturation_hpa / (273.15 + celsius);
	return memory->has_humidity;
}

#define FROM(symbol)                    \
	{                               \
		HANDSET_SENSOR_##symbol \
	}
#define NAMED(name)     \
	{               \
		0, name \
	}

/* clang-format off */
static const struct qt_class classes[] = {
	{ "QAccelerometer", QT_PLAIN, { FROM(ACCELEROMETER) }, NULL, 1, 50 },
	{ "QAccelerometer", QT_GRAVITY_ONLY, { FROM(GRAVITY) }, NULL, 1, 50 },
	{ "QAccelerometer", QT_WITHOUT_GRAVITY, { FROM(LINEAR_ACCELERATION) }, NULL, 1, 50 },
	{ "QGyroscope", QT_PLAIN, { FROM(GYROSCOPE) }, NULL, DEGREES_PER_RADIAN, 50 },
	{ "QMagnetometer", QT_PLAIN, { FROM(MAGNETIC_FIELD_UNCALIBRATED), FROM(MAGNETIC_FIELD) },
	  convert_field, TESLA_PER_MICROTESLA, 20 },
	{ "QMagnetometer", QT_GEOMAGNETIC, { FROM(MAGNETIC_FIELD) },
	  convert_field, TESLA_PER_MICROTESLA, 20 },
	{ "QCompass", QT_PLAIN, { FROM(HEADING) }, convert_heading, 0, 20 },
	{ "QRotationSensor", QT_PLAIN,
	  { FROM(ROTATION_VECTOR), FROM(GEOMAGNETIC_ROTATION_VECTOR), FROM(GRAVITY), FROM(ACCELEROMETER) },
	  convert_rotation, 0, 50 },
	{ "QTiltSensor", QT_PLAIN, { FROM(ACCELEROMETER) }, convert_tilt, 0, 25 },
	{ "QOrientationSensor", QT_PLAIN, { FROM(ACCELEROMETER) },
	  convert_orientation, 0, (int)(NS_PER_S / SCREEN_PERIOD_NS), .only_changes = true },
	{ "QLightSensor", QT_PLAIN, { FROM(LIGHT) }, NULL, 1, 5 },
	{ "QAmbientLightSensor", QT_PLAIN, { FROM(LIGHT) },
	  convert_light_level, 0, 5, .only_changes = true },
	{ "QProximitySensor", QT_PLAIN, { FROM(PROXIMITY) },
	  convert_nearness, 0, 10, .only_changes = true },
	{ "QIRProximitySensor", QT_PLAIN, { { SENSOR_PROXIMITY_RAW } }, convert_reflectance, 0, 10 },
	{ "QDistanceSensor", QT_PLAIN, { NAMED("distance"), FROM(PROXIMITY) }, NULL, 1, 10 },
	{ "QLidSensor", QT_PLAIN, { NAMED("hall") }, NULL, 1, 10, .only_changes = true },
	{ "QPressureSensor", QT_PLAIN, { FROM(PRESSURE) }, NULL, PASCAL_PER_HECTOPASCAL, 5 },
	{ "QAltimeter", QT_PLAIN, { FROM(PRESSURE) }, convert_altitude, 0, 5 },
	{ "QAmbientTemperatureSensor", QT_PLAIN, { FROM(AMBIENT_TEMPERATURE) }, NULL, 1, 1 },
	{ "QHumiditySensor", QT_PLAIN, { FROM(RELATIVE_HUMIDITY) },
	  convert_humidity, 0, 1, .companion = HANDSET_SENSOR_AMBIENT_TEMPERATURE },
};
/* clang-format on */

const struct qt_class *qt_class_find(const char *name, enum qt_variant variant)
{
	for (size_t i = 0; i < ARRAY_SIZE(classes); i++)
		if (classes[i].variant == variant && !strcmp(classes[i].name, name))
			return &classes[i];
	return NULL;
}

const struct handset_sensor *qt_class_source(const struct qt_class *class,
					     const struct handset_sensor *sensors, int count)
{
	for (size_t rank = 0; class && rank < QT_MAX_SOURCES; rank++) {
		const struct qt_source *source = &class->sources[rank];

		for (int i = 0; i < count; i++)
			if (source->type_name ? !strcmp(sensors[i].type_name, source->type_name)
					      : sensors[i].type == source->type)
				return &sensors[i];
	}
	return NULL;
}
