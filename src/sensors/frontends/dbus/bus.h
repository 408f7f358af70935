/* A name on the system bus, served from our loop and taken again when the bus restarts. */
#pragma once

#include "base/dbus/system_bus.h"

struct bus {
	/* Set by the owner: */
	struct loop *loop;
	const char *name;
	int (*attach)(struct bus *bus);	 /* adds the objects to a new connection */
	void (*detach)(struct bus *bus); /* drops all that refers to the connection */

	struct system_bus system; /* closed while the bus is away */
	struct loop_timer timer;
	unsigned int failures;
	bool refusal_logged;
};

/* Logs the cause of a failure. One that may pass counts as success, and is tried again. */
int bus_open(struct bus *bus);
void bus_close(struct bus *bus);
