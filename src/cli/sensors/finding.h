/* What a porter has found out about a sensor, in the form of a quirk. */
#pragma once

#include "cli/sensors/guide.h"

struct finding {
	struct handset_sensor sensor;
	const char *key;
	char file_name[192];
	char text[1536]; /* a section for data/quirks */
};

/*
 * Describes a quirk that sets `key` for this sensor on this board. A mount_matrix takes the chip's
 * raw values to Android's axes. Both functions log the cause of a failure.
 */
int finding_describe(struct guide *guide, const struct handset_sensor *sensor, const char *key,
		     const char *value, struct finding *finding);

/* Writes it among the local quirks, beside `config_path` or, if NULL, the usual configuration. */
int finding_save(const struct finding *finding, const char *config_path);
