/* One sensor's calibration as a file in the state directory. */
#pragma once

#include <stdio.h>

#include "motion/calibration.h"
#include "sensors/model/mount_matrix.h"
#include "sensors/virtual/merge.h"

#define CALIBRATION_FILE_VERSION 1
#define CALIBRATION_FILE_MAX 1024
#define CALIBRATION_VALUES 12

union calibration {
	struct gyro_calibration gyroscope;
	struct accel_calibration accelerometer;
	struct mag_calibration magnetometer;
	float values[CALIBRATION_VALUES];
};

struct calibration_record {
	enum input_kind kind;
	char sensor_id[sizeof(((struct handset_sensor *)0)->id)];
	struct mount_matrix mount; /* by quirks and configuration; the values are in its axes */
	union calibration calibration;
};

/* Whether the two are so far apart that the difference is worth a write. */
bool calibration_differs(enum input_kind kind, const union calibration *a,
			 const union calibration *b);

/* Prints a line for each part, such as "bias 0.01 0 -0.02". */
void calibration_print(enum input_kind kind, const union calibration *calibration,
		       const char *indent, FILE *out);

/*
 * Both take a record with all but the calibration filled in. Errors: -ENOENT, there is none for
 * this sensor and mounting; -EBADMSG, damaged; -EPROTONOSUPPORT, of a later version. Loading logs
 * what is wrong and sets a damaged file aside. Parsing changes the text.
 */
int calibration_file_parse(char *text, struct calibration_record *record);
int calibration_file_load(const char *directory, struct calibration_record *record);

/* Logs the cause of a failure. */
int calibration_file_save(const char *directory, const struct calibration_record *record);
