/* What the user says about a recording whose names do not speak for themselves. */
#pragma once

#include "base/command.h"
#include "sensors/recording/units.h"

#define OPTION_NAME_MAX 128

struct recording_options {
	struct flag_list
		columns;	/* each SENSOR=X,Y,Z, SENSOR=FILE, SENSOR=FILE:X,Y,Z or time=NAME */
	struct flag_list units; /* each SENSOR=UNIT or time=UNIT */
	double rate_hz;		/* in place of times, unless 0 */
	unsigned int unwanted;	/* RECORDING_BIT of the channels not to look for */
	bool quiet;		/* do not say what was taken for what */
};

/* For a command's table of flags. They fill in `recording_flags`. */
extern struct recording_options recording_flags;

#define RECORDING_FLAGS                                                                    \
	FLAG_LIST("column", "SENSOR=X,Y,Z", &recording_flags.columns,                      \
		  "Name or number a sensor's columns, or give its file; also time=NAME"),  \
		FLAG_LIST("unit", "SENSOR=UNIT", &recording_flags.units,                   \
			  "Such as gyroscope=deg/s or time=ms; accelerometer=-g for iOS"), \
		FLAG_DOUBLE("sample-rate", "HZ", &recording_flags.rate_hz, 0.001, 100000,  \
			    "Rows a second, for a recording without usable times")

/* 0, or EXIT_USAGE after saying what is wrong with those flags. */
int recording_flags_check(void);

/* The options, taken apart. */
struct wishes {
	struct column_wish {
		char file[OPTION_NAME_MAX];
		char columns[3][OPTION_NAME_MAX]; /* a time has only the first */
		bool reversed[3];
		double factor; /* 0 if no unit is given */
		bool negated;
		char unit[UNIT_TEXT_MAX];
	} of[QUANTITY_NONE];
	double rate_hz;
	char problem[256];
};

/* On -EINVAL, `problem` says why. */
int wishes_parse(struct wishes *wishes, const struct recording_options *options);
