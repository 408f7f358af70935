/* Sensors and events between our form and Android's. */
#pragma once

#include "sensors/model/android/abi.h"

/* A sensor as Android sees it, with the strings that it points to: do not copy it. */
struct android_sensor {
	struct hal_sensor hal;
	struct handset_sensor description;
	char string_type[64];
};

void android_sensor_init(struct android_sensor *sensor, const struct handset_sensor *description);

/* All but the id. */
struct handset_sensor sensor_from_android(const struct hal_sensor *sensor);

/* Of a sample or a flush completion. */
struct handset_event event_to_android(const struct handset_event *event, int32_t handle);

/* Of a sample. */
struct handset_event event_from_android(const struct handset_event *event);

/* The fastest level of direct report that a sensor reaches; 0 if it has none. */
int direct_rate_level(const struct handset_sensor *sensor);

/* 0 for level 0. */
int64_t direct_period_ns(int level);
