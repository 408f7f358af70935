/* What each sensor type is called and what its values mean. */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

enum sensor_shape {
	SHAPE_PLAIN,
	SHAPE_VECTOR,  /* x, y, z and, if uncalibrated, their bias */
	SHAPE_ANGULAR, /* the same, of a rotation: it does not change sign in a mirror */
	SHAPE_QUATERNION,
	SHAPE_COUNT,
};

struct sensor_type {
	int32_t type;
	const char *name;
	enum handset_reporting reporting;
	uint8_t value_count;
	const char *unit;
	const char *labels; /* of the values, between spaces */
	enum sensor_shape shape;
	bool wake_up;	    /* the default sensor of this type is a wake-up one */
	bool has_status;    /* Android keeps the accuracy in the byte behind the values */
	int32_t calibrated; /* of an uncalibrated type, its counterpart */
};

/* NULL for a type that Android does not define. */
const struct sensor_type *sensor_type_find(int32_t type);

/* Takes any letter case, '-' for '_', and Android's prefixes. NULL if there is none. */
const struct sensor_type *sensor_type_by_name(const char *name);

#define LABEL_MAX 16

/* "x" or "azimuth"; the number of a value that has no name. Returns `out`. */
const char *sensor_value_label(int32_t type, size_t index, char out[static LABEL_MAX]);

/* "continuous", "on-change", "one-shot" or "special". */
const char *reporting_name(int32_t reporting);

/* Whether the cap on unprivileged clients applies: a motion sensor, or a stream computed from one.
 */
bool sensor_is_capped(const struct handset_sensor *sensor);

/* Makes the strings of a description from a device or a socket safe to use and to show. */
void sensor_clean_text(struct handset_sensor *sensor);

/*
 * Version 0.1 made the ids of some IIO chips from their bus address. Their names are now
 * "CHIP at ADDRESS", which gives that id back. For any other sensor this is its id. Returns `out`.
 */
#define SENSOR_ADDRESS_MARK " at "
const char *sensor_former_id(const struct handset_sensor *sensor,
			     char out[static sizeof(sensor->id)]);

/* An event's value as a number, whether it is stored as a float or as a count. */
double event_value(const struct handset_event *event, size_t index);

/* Copies the accuracy to where Android looks for it. */
void event_store_android_status(struct handset_event *event);
