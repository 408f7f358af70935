/* What the manager's kinds of sensor are to Android. */
#pragma once

#include "base/macro.h"

/* The sensors tell near from far and nothing more. */
#define SMGR_PROXIMITY_FAR_CM 5.0f

struct smgr_kind {
	const char *listed_as;
	uint8_t data_type;
	int32_t type;
	const char *name; /* in the sensor's id */
	float factor;	  /* to Android's unit */
	bool has_axes;
	uint8_t rate_hz; /* at which one that reports on change looks; 0 for a continuous one */
};

/* NULL if its samples are of unknown meaning. */
const struct smgr_kind *smgr_kind_find(const char *listed_as, uint8_t data_type);

/* From a sample to Android's units and axes. Returns the number of values. */
uint8_t smgr_kind_convert(const struct smgr_kind *kind, const int32_t sample[static 3],
			  float values[static 3]);
