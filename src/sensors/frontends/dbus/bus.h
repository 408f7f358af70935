/* A name on the system bus, served from our loop and taken again when the bus restarts. */
#pragma once

#include <systemd/sd-bus.h>

#include "base/loop.h"

struct bus {
	/* Set by the owner: */
	struct loop *loop;
	const char *name;
	int (*attach)(struct bus *bus);	 /* adds the objects to a new connection */
	void (*detach)(struct bus *bus); /* drops all that refers to the connection */

	sd_bus *connection; /* NULL while the bus is away */
	struct loop_io io;
	struct loop_timer timer;
	struct loop_task task;
	int64_t retry_ns;
};

/* Logs the cause of a failure. */
int bus_open(struct bus *bus);
void bus_close(struct bus *bus);

/* Call after sending anything from outside a bus callback, in case it had to be queued. */
void bus_sent(struct bus *bus);
