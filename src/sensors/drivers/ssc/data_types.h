/* The kinds of sensor that a sensor core has, and the readings in their events. */
#pragma once

#include "handset/handset.h"
#include "sensors/drivers/ssc/protocol.h"

#define SSC_DATA_TYPE_COUNT 23
#define SSC_OUTPUTS_MAX 2

enum ssc_format {
	SSC_FORMAT_SAMPLE,
	SSC_FORMAT_PROXIMITY,
	SSC_FORMAT_HALL,
	SSC_FORMAT_SAR,
	SSC_FORMAT_NUMBER,
	SSC_FORMAT_TRIGGER,	/* no payload; it reads as 1 */
	SSC_FORMAT_CALIBRATION, /* the bias */
	SSC_FORMAT_UNKNOWN,	/* a sample if it parses as one, else each of its numbers */
};

/* The chips in whose axes a data type's values are. */
enum {
	SSC_AXES_ACCEL = 1,
	SSC_AXES_GYRO = 2,
	SSC_AXES_MAG = 4,
};

/* One sensor of the hub that a data type feeds. */
struct ssc_output {
	int32_t type;	      /* 0 for none */
	uint8_t first, count; /* its part of a reading; a count of 0 takes all */
	const char *id_suffix;
};

struct ssc_data_type {
	const char *name;
	struct ssc_output outputs[SSC_OUTPUTS_MAX];
	enum ssc_format format;
	uint16_t events[2];	 /* the ids in that format, besides standard samples */
	const char *calibration; /* the data type that estimates this one's bias */
	unsigned int axes;
	bool is_fused; /* the core computes it from those chips */
};

extern const struct ssc_data_type ssc_data_types[SSC_DATA_TYPE_COUNT];

/* A row of ssc_data_types, or NULL. */
const struct ssc_data_type *ssc_data_type_find(const char *name);

/* For any name: that row, one without outputs for the core's plumbing, or one that passes all. */
const struct ssc_data_type *ssc_data_type_for(const char *name);

struct ssc_reading {
	float values[HANDSET_MAX_VALUES]; /* any further ones are left out */
	uint8_t count;
	int8_t accuracy;
	int64_t number; /* of SSC_FORMAT_NUMBER, exactly */
};

/* 1, 0 for an event that is no reading of this data type, or -EBADMSG. */
int ssc_reading_parse(const struct ssc_data_type *type, const struct ssc_event *event,
		      struct ssc_reading *reading);
