/* What a column can hold, and the units that it can be in. */
#pragma once

#include "sensors/recording/recording.h"

#define UNIT_TEXT_MAX 24

enum quantity {
	QUANTITY_ACCELEROMETER = RECORDING_ACCELEROMETER,
	QUANTITY_GYROSCOPE = RECORDING_GYROSCOPE,
	QUANTITY_MAGNETOMETER = RECORDING_MAGNETOMETER,
	QUANTITY_GRAVITY,
	QUANTITY_LINEAR, /* acceleration without gravity */
	QUANTITY_TIME,
	QUANTITY_NONE,
};

#define QUANTITY_VECTORS QUANTITY_TIME

struct unit {
	enum quantity quantity;
	double factor; /* to m/s², rad/s, µT or seconds */
	const char *name;
	const char *spellings; /* as unit_normalize gives them, each between spaces */
};

static inline bool quantity_is_acceleration(enum quantity quantity)
{
	return quantity == QUANTITY_ACCELEROMETER || quantity == QUANTITY_GRAVITY ||
	       quantity == QUANTITY_LINEAR;
}

const char *quantity_name(enum quantity quantity);

/* Lower case ASCII, without spaces or marks of powers. False if it is too long to be a unit. */
bool unit_normalize(const char *text, size_t length, char spelling[static UNIT_TEXT_MAX]);

/* NULL if there is none. For QUANTITY_NONE, that of the first quantity that has the spelling. */
const struct unit *unit_find(enum quantity quantity, const char *spelling);
