/* MediaTek's sensors-1.0 kernel interface: its sensors, and the records that their nodes give. */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

#define MEDIATEK_RECORD_BYTES 36
#define MEDIATEK_NAME_BYTES 16 /* of each entry of /dev/sensorlist */
#define MEDIATEK_LISTED_PARTS 6
#define MEDIATEK_SENSORS 9
#define MEDIATEK_PROXIMITY_FAR_CM 5

enum mediatek_action {
	MEDIATEK_DATA,
	MEDIATEK_FLUSHED,
	MEDIATEK_BIAS,
};

struct mediatek_record {
	int64_t timestamp_ns; /* often 0 */
	int8_t id, action, status, reserved;
	int32_t words[6];
} __attribute__((packed));

struct mediatek_sensor {
	const char *group; /* "acc" has /dev/m_acc_misc; sensors may share one */
	int id;
	int32_t type;
	int part;     /* its place in /dev/sensorlist, or -1 */
	bool divided; /* by the number that its `active` file shows */
	bool shares_node;
	float max_range;
	int min_period_ms;
};

extern const struct mediatek_sensor mediatek_sensors[MEDIATEK_SENSORS];

/* Whether a record from the sensor's node is this sensor's. */
bool mediatek_record_is_for(const struct mediatek_record *record,
			    const struct mediatek_sensor *sensor);

/* The sample in a data record, with its timestamp as it stands. False if it holds none. */
bool mediatek_record_to_event(const struct mediatek_record *record,
			      const struct mediatek_sensor *sensor, int32_t divisor,
			      struct handset_event *event);
