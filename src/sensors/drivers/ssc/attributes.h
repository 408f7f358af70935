/* What a sensor says of itself. */
#pragma once

#include "sensors/drivers/ssc/protocol.h"

#define SSC_NAME_SIZE 48
/* Real lists hold pairs at most. */
#define SSC_VALUE_DEPTH_MAX 4
/* Of its twelve, those that libssc takes for a matrix. */
#define SSC_PLACEMENT_VALUES 9

enum ssc_attribute_id {
	SSC_ATTRIBUTE_NAME,
	SSC_ATTRIBUTE_VENDOR,
	SSC_ATTRIBUTE_DATA_TYPE,
	SSC_ATTRIBUTE_AVAILABLE,
	SSC_ATTRIBUTE_VERSION,
	SSC_ATTRIBUTE_PROTO_FILES,
	SSC_ATTRIBUTE_RATES,
	SSC_ATTRIBUTE_RESOLUTIONS,
	SSC_ATTRIBUTE_FIFO_DEPTH,
	SSC_ATTRIBUTE_ACTIVE_CURRENTS,
	SSC_ATTRIBUTE_SLEEP_CURRENT,
	SSC_ATTRIBUTE_RANGES,
	SSC_ATTRIBUTE_MODES,
	SSC_ATTRIBUTE_INTERRUPT_DRIVEN,
	SSC_ATTRIBUTE_SYNCHRONOUS,
	SSC_ATTRIBUTE_EVENT_SIZE,
	SSC_ATTRIBUTE_STREAM_TYPE,
	SSC_ATTRIBUTE_DYNAMIC,
	SSC_ATTRIBUTE_HARDWARE_ID,
	SSC_ATTRIBUTE_MOUNTED_ON,
	SSC_ATTRIBUTE_PLACEMENT,
	SSC_ATTRIBUTE_PHYSICAL,
	SSC_ATTRIBUTE_SELF_TESTS,
	SSC_ATTRIBUTE_RESOLUTION,
	SSC_ATTRIBUTE_RANGE,
	SSC_ATTRIBUTE_LOW_LATENCY_RATES,
	SSC_ATTRIBUTE_PASSIVE,
	SSC_ATTRIBUTE_TRANSPORT_MTU = 29,
	SSC_ATTRIBUTE_NOT_FOR_OS,
	SSC_ATTRIBUTE_SERIAL_NUMBER,
	SSC_ATTRIBUTE_TECHNOLOGIES,
};

enum ssc_stream_type {
	SSC_STREAM_CONTINUOUS,
	SSC_STREAM_ON_CHANGE,
	SSC_STREAM_ONE_SHOT,
};

/* Those that bear on using the sensor. What it leaves out is 0. */
struct ssc_summary {
	char name[SSC_NAME_SIZE], vendor[SSC_NAME_SIZE], data_type[SSC_NAME_SIZE];
	bool available, dynamic;
	enum ssc_stream_type stream_type;
	uint32_t version, hardware_id, fifo_depth, current_ua;
	float min_rate_hz, max_rate_hz, resolution, max_range;
	float placement[SSC_PLACEMENT_VALUES];
	size_t placement_count;
};

/* From the payload of an attributes event. -EBADMSG if any attribute is malformed. */
int ssc_summarize(struct ssc_bytes attributes, struct ssc_summary *summary);

/* "rates_hz", or "attribute_1024" for one without a name. Returns `out`. */
char *ssc_attribute_name(int32_t id, char out[static SSC_NAME_SIZE]);

/* Whether the attribute is a list even when it holds one value. */
bool ssc_attribute_is_list(int32_t id);

/* Each takes the next element off its message: 1, 0 at the end, or -EBADMSG. */
int ssc_next_attribute(struct ssc_bytes *attributes, struct ssc_attribute *attribute);
int ssc_next_value(struct ssc_bytes *values, struct ssc_value *value);
