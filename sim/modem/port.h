/* The byte streams to the host: pseudo-terminals, or connections to a loopback port. */
#pragma once

#include "base/loop.h"
#include "sim/pty.h"

#define PORTS_MAX 4
#define PORT_OUTPUT_MAX 65536 /* what a host leaves unread beyond this is dropped */

struct simulator;

struct port {
	struct simulator *simulator;
	size_t index;
	const char *link; /* NULL for TCP */
	struct pty pty;
	struct loop_io io;

	bool trickling;
	struct loop_timer pause;
	size_t length;
	uint8_t output[PORT_OUTPUT_MAX];
};

/* Both log the cause of a failure. ports_listen returns the number, which 0 leaves to the system.
 */
int ports_listen(struct simulator *simulator, uint16_t number);
int ports_plug(struct simulator *simulator);
void ports_unplug(struct simulator *simulator);

void port_write(struct port *port, const void *bytes, size_t length);
void port_flush(struct port *port);

/* What is written now goes out a few bytes at a time. */
void port_trickle(struct port *port);
