/*
 * Sensors whose system calls may block. The driver's operations and the watchers that it starts on
 * worker_loop all run on one thread of their own, so the driver needs no lock and the hub never
 * waits. The thread starts when a sensor is first enabled, or as soon after as it can.
 */
#pragma once

#include "sensors/driver.h"

#define WORKER_MAX_SENSORS 48
#define WORKER_BATCH_EVENTS 64

#define PERMISSION_ADVICE "Install data/udev/61-handset-sensors.rules, and run as handset or root."

struct worker;

/* `sensor` is what worker_add returned. Settings that follow each other quickly are merged. */
struct worker_ops {
	void (*configure)(void *data, size_t sensor, const struct sensor_setting *setting);
	void (*flush)(void *data, size_t sensor); /* optional; answered by worker_flushed */
};

/* NULL: no memory. */
struct worker *worker_new(struct hub *hub, const struct worker_ops *ops, void *data);

/* Removes the sensors, has each disabled and waits for that. Takes NULL. */
void worker_free(struct worker *worker);

/* Returns the sensor's number, counted from 0, or a negative errno. */
int worker_add(struct worker *worker, const struct handset_sensor *description);

struct sensor *worker_sensor(const struct worker *worker, size_t sensor);

/* The rest is for the worker's thread. */
struct loop *worker_loop(const struct worker *worker);

/* Samples are collected, and cross to the hub together at the end of the loop's round. */
void worker_push(struct worker *worker, size_t sensor, const struct handset_event *event);

/*
 * For a continuous sensor that is polled or watched. Its samples wait as long as the latency
 * allows, which spares the hub's thread its wake-ups, but a sudden change takes them across at
 * once.
 */
void worker_push_polled(struct worker *worker, size_t sensor, const struct handset_event *event);

void worker_flushed(struct worker *worker, size_t sensor);
