/* MediaTek's sensors-1.0 kernel interface: its nodes, and the records that they give. */
#pragma once

#include "sensors/drivers/common/mediatek/sample.h"

#define MTK1_SENSORS 28

struct mtk1_record {
	int64_t timestamp_ns;
	int8_t id; /* the sensor's number less one */
	int8_t action, status, reserved;
	int32_t words[MTK_WORDS];
} __attribute__((packed));

/* The entries of /dev/sensorlist. Before Linux 4.19 the last is missing. */
enum mtk1_listed {
	MTK1_ACCELEROMETER,
	MTK1_GYROSCOPE,
	MTK1_MAGNETOMETER,
	MTK1_LIGHT,
	MTK1_PROXIMITY,
	MTK1_PRESSURE,
	MTK1_SAR,
	MTK1_LISTED,
};

/* What shows that a sensor is behind its node. */
enum mtk1_proof {
	MTK1_BY_NODE,
	MTK1_BY_WRITE, /* the kernel takes the whole of an order to switch it off */
	MTK1_BY_FLUSH, /* the hub answers one */
	MTK1_BY_NOTHING,
};

struct mtk1_sensor {
	int number;
	const char *group;     /* "acc" */
	const char *node_path; /* "dev/m_acc_misc" */
	const char *separator; /* between the id and the state; NULL on a node of its own */
	int divisor_place;     /* among the numbers that `active` shows, from 1; 0: none */
	unsigned int needs;    /* a bit for each listed part that it is made of */
	enum mtk1_proof proof;
};

extern const struct mtk1_sensor mtk1_sensors[MTK1_SENSORS];

const struct mtk1_sensor *mtk1_sensor_find(int number);

/* False if no sensor of that node has such records. */
bool mtk1_record_to_sample(const struct mtk1_record *record, const char *node_path,
			   struct mtk_sample *sample);
