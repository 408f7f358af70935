/* A recording as sensors' samples: which columns hold which values. */
#pragma once

#include "sensors/model/types.h"
#include "sensors/recording/options.h"

#define COLUMN_NAME_MAX 64
#define RECORDED_TYPES_MAX 48

/* The enum recording_channel of a motion sensor, else -1. */
int sample_channel(int32_t type);

/* "ax" to "mz" for the three motion sensors; else the type's name, with _INDEX if it has several.
 */
void sample_column_name(const struct sensor_type *type, size_t index,
			char name[static COLUMN_NAME_MAX]);

struct sample_columns {
	const struct sensor_type *type;
	int columns[HANDSET_MAX_VALUES]; /* negative where it is missing; the first never is */
};

/* A recording, read as the samples of its sensors. */
struct sample_reader {
	struct recording *recording;
	size_t type_count;
	struct sample_columns types[RECORDED_TYPES_MAX];
	struct recording_row row;
	size_t next_type; /* within `row` */
};

/* These log the cause of a failure. A recording without any sensor is one. */
int sample_reader_open(struct sample_reader *reader, const char *path,
		       const struct recording_options *options);
void sample_reader_close(struct sample_reader *reader);

/* 1, a sample stamped with its row's time and the index of its type in `types`; or 0 at the end. */
int sample_reader_next(struct sample_reader *reader, struct handset_event *event,
		       size_t *type_index);
