/* Carries the packets of QMI data calls between USB and a tun device. */
#pragma once

#include "base/loop.h"

/* As WDA has set it. A modem starts in Ethernet, which is all zeros. */
struct sim_packet_format {
	bool raw_ip;
	uint32_t aggregation, datagrams, bytes;
};

struct sim_packets {
	struct sim_packet_format format;
	struct loop_io host, tun;
	uint8_t host_address[6];
};

struct sim_modem;

/* Makes the tun device, or attaches to it, and configures nothing. Logs a failure. */
int sim_packets_start(struct sim_modem *simulator, const char *tun);
void sim_packets_stop(struct sim_modem *simulator);
