/* Writes events as a recording: in order of time, and those of one instant in one row. */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

struct recorder;

/*
 * "-" is standard output, and a name that ends in .gz is compressed. Unless `exact`, the motion
 * sensors share the rows of the gyroscope, each repeating its latest sample. These log the cause of
 * a failure.
 */
int recorder_open(const char *path, const struct handset_sensor *sensors, size_t count, bool exact,
		  struct recorder **opened);
int recorder_add(struct recorder *recorder, const struct handset_event *event, size_t sensor_index);

/* Returns the number of rows. */
int64_t recorder_close(struct recorder *closed);
