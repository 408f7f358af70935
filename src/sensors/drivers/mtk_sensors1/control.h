/* The files through which a MediaTek sensor is switched. `root` is the open directory "/". */
#pragma once

#include "sensors/driver.h"
#include "sensors/drivers/mtk_sensors1/record.h"

/* Each gives a negative errno on failure. */
int mediatek_open_node(int root, const struct mediatek_sensor *sensor);
int mediatek_read_divisor(int root, const struct mediatek_sensor *sensor, int32_t *divisor);
int mediatek_write_batch(int root, const struct mediatek_sensor *sensor,
			 const struct sensor_setting *setting);
int mediatek_write_active(int root, const struct mediatek_sensor *sensor, bool on);
int mediatek_write_flush(int root, const struct mediatek_sensor *sensor);

bool mediatek_has_node(int root, const struct mediatek_sensor *sensor);

/* The names of the parts. False on a phone without a sensor hub, or before the hub is up. */
bool mediatek_read_parts(int root,
			 char names[static MEDIATEK_LISTED_PARTS][MEDIATEK_NAME_BYTES + 1]);
