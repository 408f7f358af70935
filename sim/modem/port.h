/* The byte streams to the host: pseudo-terminals, or connections to a loopback port. */
#pragma once

#include "base/loop.h"
#include "sim/pty.h"

#define PORTS_MAX 4
#define SIM_PORT_OUTPUT_MAX 65536 /* what a host leaves unread beyond this is dropped */

struct sim_modem;

struct sim_port {
	struct sim_modem *simulator;
	size_t index;
	const char *link; /* NULL for TCP and USB */
	struct pty pty;
	struct loop_io io;

	bool trickling;
	struct loop_timer pause;
	size_t length;
	uint8_t output[SIM_PORT_OUTPUT_MAX];
};

/* Both log the cause of a failure. sim_ports_listen returns the number, which 0 leaves to the
 * system.
 */
int sim_ports_listen(struct sim_modem *simulator, uint16_t number);
int sim_ports_plug(struct sim_modem *simulator);
void sim_ports_unplug(struct sim_modem *simulator);

void sim_port_write(struct sim_port *port, const void *bytes, size_t length);
void sim_port_flush(struct sim_port *port);

/* What is written now goes out a few bytes at a time. */
void sim_port_trickle(struct sim_port *port);
