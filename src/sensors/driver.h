/* The hub as a driver sees it. */
#pragma once

#include "sensors/hub.h"

struct sensor;

/* What all subscribers together need. The period is within the sensor's range. */
struct sensor_setting {
	bool enabled;
	int64_t period_ns;
	int64_t latency_ns; /* 0: deliver at once. Only a FIFO need honour it */
};

struct sensor_ops {
	/*
	 * Called when the setting changes, and never within sensor_add. It must not block; it may
	 * push events. After a one-shot sensor's event the hub disables it.
	 */
	int (*configure)(void *data, const struct sensor_setting *setting);

	/*
	 * Only for a sensor that holds events back: push them, then call sensor_flushed, now or
	 * later. The hub has one flush under way per sensor, and gives up on it after 2 s.
	 */
	int (*flush)(void *data);

	/* It honours the latency although it has no FIFO to advertise. */
	bool holds_back;
};

/* A description with the type's name, reporting mode and usual wake-up flag filled in. */
struct handset_sensor sensor_describe(int32_t type);

/*
 * The hub copies `description` and derives the handle from its id, which must be the same every
 * time that this sensor appears: "DRIVER:...". Subscriptions outlast a removal and resume when the
 * id is added again, so after a crash of its hardware a driver only removes and adds. Clients hear
 * of both at the end of the loop's round. Logs the cause and returns NULL on failure.
 */
struct sensor *sensor_add(struct hub *hub, const struct handset_sensor *description,
			  const struct sensor_ops *ops, void *data);

/* Right after sensor_add, from a driver that applies quirks itself: see hub_correction. */
void sensor_set_correction(struct sensor *sensor, const struct mount_matrix *correction);

/*
 * Right after sensor_add, for hardware that another source reaches better: the sensor is off and
 * hidden while that source has any. The name must outlast the sensor.
 */
void sensor_stand_in_for(struct sensor *sensor, const char *source);

/* Takes NULL. No operation is called from here on, not even to disable the sensor. */
void sensor_remove(struct sensor *sensor);

/*
 * Hands over samples, oldest first. The driver sets timestamp_ns, values (or count), value_count
 * and accuracy, and zeroes the rest; the hub completes the events in place, applying any mount
 * matrix from the configuration. Clients may unsubscribe meanwhile, so `configure` can run within
 * this.
 */
void sensor_push(struct sensor *sensor, struct handset_event *events, size_t count);

void sensor_flushed(struct sensor *sensor);
