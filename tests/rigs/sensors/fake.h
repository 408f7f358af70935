/* A driver that does what a test tells it, and a client that keeps what it gets. */
#pragma once

#include "sensors/driver.h"
#include "sensors/frontend.h"

struct fake_sensor {
	struct sensor *sensor;
	int32_t handle;
	struct sensor_setting setting;
	int configures, flushes;
	int refusal; /* what `configure` answers to an enable */
};

struct inbox {
	struct client *client;
	size_t count;
	struct handset_event events[4096];
};

/* Its id is "fake:TYPE"; a continuous one runs from 10 to 1000 Hz. With a FIFO, flushes wait. */
void fake_add(struct fake_sensor *fake, struct hub *hub, int32_t type, bool fifo);
void fake_push(struct fake_sensor *fake, int64_t timestamp_ns, float value);

void inbox_open(struct inbox *inbox, struct hub *hub);
size_t inbox_count(const struct inbox *inbox, int32_t type);
