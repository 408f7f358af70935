/* The files through which a sensor is switched. `root` is the open directory "/". */
#pragma once

#include <sys/types.h>

#include "sensors/driver.h"
#include "sensors/drivers/mtk_sensors1/record.h"

/* Each gives a negative errno on failure. `file` is "active", "cali" and so on. */
ssize_t mtk1_read_file(int root, const struct mtk1_sensor *sensor, const char *file, void *out,
		       size_t size);
ssize_t mtk1_write_file(int root, const struct mtk1_sensor *sensor, const char *file,
			const void *data, size_t length);

int mtk1_write_batch(int root, const struct mtk1_sensor *sensor,
		     const struct sensor_setting *setting);
int mtk1_write_active(int root, const struct mtk1_sensor *sensor, bool on);
int mtk1_write_flush(int root, const struct mtk1_sensor *sensor);

/*
 * Whether the node `situ` has a driver for this gesture. Ask first: setting the period of one
 * without a driver crashes the kernel.
 */
bool mtk1_has_gesture(int root, const struct mtk1_sensor *sensor);

/* Returns the number of records. An empty queue reads as 0 bytes, which is no end of file. */
int mtk1_read_records(int fd, struct mtk1_record *records, size_t capacity);
