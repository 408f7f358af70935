/* What the name of a column or a file says: by its words, in any order and letter case. */
#pragma once

#include "sensors/recording/units.h"

#define NO_AXIS (-1)

enum name_mark {
	NAME_TIME = 1 << 0,
	NAME_ELAPSED = 1 << 1,	    /* a time since the start */
	NAME_DATE = 1 << 2,	    /* a time by the calendar */
	NAME_TOTAL = 1 << 3,	    /* an acceleration with gravity */
	NAME_UNCALIBRATED = 1 << 4, /* beside which there may be a calibrated one */
	NAME_MOTION = 1 << 5,	    /* of iOS's fused values, which share a time */
	NAME_APPLE = 1 << 6,	    /* named as in iOS, whose accelerations point the other way */
	NAME_LABEL = 1 << 7,	    /* a column that may say which sensor a row is from */
	NAME_OTHER = 1 << 8,	    /* no reading of the phone's: a bias, an angle, a watch's */
};

struct column_name {
	enum quantity sensor; /* QUANTITY_NONE if it names none */
	int axis;
	unsigned int marks;
	unsigned int strange; /* words that mean nothing here */
	uint32_t family;      /* the same for names that differ only in their axis */
	char unit[UNIT_TEXT_MAX];
};

struct column_name column_name_parse(const char *text);

/* The same for a file's name, in which no word is taken for a unit. */
struct column_name column_name_parse_file(const char *name);

static inline bool column_name_is_axis(const struct column_name *name)
{
	return name->axis != NO_AXIS && !(name->marks & NAME_OTHER);
}

static inline bool column_name_is_time(const struct column_name *name)
{
	return name->axis == NO_AXIS && (name->marks & (NAME_TIME | NAME_OTHER)) == NAME_TIME;
}
