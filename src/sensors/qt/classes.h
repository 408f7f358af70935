/* Qt's sensor classes: which of the service's sensors feed each, and its readings in Qt's units. */
#pragma once

#include "motion/gestures/screen.h"
#include "sensors/qt/stream.h"

#define QT_MAX_SOURCES 4

/* A private type is known by its name. */
struct qt_source {
	int32_t type;
	const char *type_name;
};

/* What a conversion keeps from one event to the next. */
struct qt_memory {
	struct handset_sensor sensor;
	struct screen screen;
	double level;
	double tilt[2], tilt_zero[2];
	bool has_humidity, has_temperature;
	double humidity, temperature;
};

struct qt_class {
	const char *name;
	enum qt_variant variant;
	struct qt_source sources[QT_MAX_SOURCES]; /* the best first */

	/* False if the event gives no reading. `values` begin as its own, times `scale`. */
	bool (*convert)(struct qt_memory *memory, const struct handset_event *event,
			double *values);
	double scale;	   /* 0 if the sensor's range says nothing about the readings' */
	int usual_rate_hz; /* for a program that sets none */
	bool only_changes; /* a reading that repeats the last is never given */
	int32_t companion; /* a type that the conversion also takes, if the phone has it */
};

/* NULL if we do not serve it. */
const struct qt_class *qt_class_find(const char *name, enum qt_variant variant);

/* The sensor that feeds the class, or NULL. */
const struct handset_sensor *qt_class_source(const struct qt_class *class,
					     const struct handset_sensor *sensors, int count);

/* Whether its readings count from north. */
bool qt_source_has_north(const struct handset_sensor *sensor);
