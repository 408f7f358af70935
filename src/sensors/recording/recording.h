/*
 * Recordings: CSV by column name, in a file, a folder or a zip archive. In Handset's own format `t`
 * is in seconds; ax..az, gx..gz and mx..mz are the accelerometer, gyroscope and magnetometer in SI
 * units and µT, and other columns are read on request. Lines that begin with '#' are comments, but
 * for RECORDING_MARK and a version. Other apps' exports are converted to the same rows, with times
 * that count from their first sample.
 */
#pragma once

#include "base/macro.h"

#define RECORDING_MARK "# handset recording "
#define RECORDING_VERSION 1
/* Past the year 2096 since 1970, yet the difference of two times fits in 64 bits. */
#define RECORDING_TIME_MAX_NS INT64_C(4000000000000000000)

enum recording_channel {
	RECORDING_ACCELEROMETER,
	RECORDING_GYROSCOPE,
	RECORDING_MAGNETOMETER,
	RECORDING_CHANNELS,
};

#define RECORDING_BIT(channel) (1u << (channel))

struct recording_row {
	int64_t time_ns;
	unsigned int present; /* RECORDING_BIT of each channel whose cells are not empty */
	float values[RECORDING_CHANNELS][3]; /* a cell may be NaN or infinite */
};

struct recording;
struct recording_options;

/*
 * "-" is standard input. `required` has the RECORDING_BIT of each channel that must have columns.
 * This and recording_read log the cause of a failure, with the line and column.
 */
int recording_open(const char *path, unsigned int required, struct recording **recording);
int recording_open_with(const char *path, unsigned int required,
			const struct recording_options *options, struct recording **recording);
void recording_close(struct recording *recording);

/* RECORDING_BIT of each channel that has columns. */
unsigned int recording_channels(const struct recording *recording);

/* Whether the rows are merged from sensors with times of their own, and so are not the file's. */
bool recording_is_merged(const struct recording *recording);

/* 1 and a row, 0 at the end, or a negative errno. */
int recording_read(struct recording *recording, struct recording_row *row);

/* The number of the column with this name, in any letter case, or -ENOENT. */
int recording_find_column(const struct recording *recording, const char *name);

/* A cell of the row last read: 1 and its number, 0 if it is empty, or a negative errno (logged). */
int recording_read_cell(struct recording *recording, int column, double *value);
