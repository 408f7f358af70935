/* The hub's sensors as the few values that a desktop wants. */
#pragma once

#include "sensors/frontends/dbus/compass.h"
#include "sensors/frontends/dbus/pose.h"
#include "sensors/frontends/dbus/topic.h"

struct topic_state {
	int32_t sensor; /* its handle, or 0 if the machine has none */
	bool wanted;
	bool current; /* a reading has come since it was last switched on */
};

struct readings {
	/* Set by the owner: */
	void (*presence_changed)(struct readings *readings, enum topic topic);
	void (*value_changed)(struct readings *readings, enum topic topic);

	struct topic_state topics[TOPIC_COUNT];
	struct desktop_pose pose;
	struct desktop_compass compass;
	double light;
	bool light_in_percent;
	bool near;
	double heading; /* -1 if unknown */

	struct hub *hub;
	struct client *client;
};

int readings_open(struct readings *readings, struct hub *hub);
void readings_close(struct readings *readings);

/* Sensors run only while they are wanted. */
void readings_want(struct readings *readings, enum topic topic, bool wanted);
