/* A connection to the system bus, driven by our loop. Unlike the rest of base, it needs sd-bus. */
#pragma once

#include <systemd/sd-bus.h>

#include "base/loop.h"

/* Zero it and set `lost`. */
struct system_bus {
	/* The bus has gone away. The owner closes the connection, and may open it again. */
	void (*lost)(struct system_bus *bus);

	sd_bus *connection; /* NULL while closed */
	struct loop_io io;
	struct loop_timer timeout;
	struct loop_task update;
};

/* What is sent in the same round of the loop needs no system_bus_sent. */
int system_bus_open(struct system_bus *bus, struct loop *loop);
void system_bus_close(struct system_bus *bus);

/* Call after sending anything from outside a bus callback, in case it had to be queued. */
void system_bus_sent(struct system_bus *bus);
