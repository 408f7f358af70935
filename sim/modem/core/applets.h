/* The card's logical channels, and an eSIM manager that answers a few APDUs. */
#pragma once

#include "base/bytes.h"
#include "sim/modem/core/outcome.h"

#define APPLET_CHANNELS 3
#define APPLET_RESPONSE_MAX 258

struct applets {
	/* The first is the basic one. */
	struct applet_channel {
		bool open;
		size_t length, given; /* of the response that waits to be fetched */
		uint8_t response[1024];
	} channels[1 + APPLET_CHANNELS];
};

/* REFUSED_FULL or REFUSED_NOT_FOUND; or it gives the channel, and writes what SELECT answers. */
enum outcome applets_open(struct baseband *baseband, struct reader id, int *channel,
			  struct writer *out);
enum outcome applets_close(struct baseband *baseband, int channel);

/* Writes the response and its status. */
enum outcome applets_transmit(struct baseband *baseband, int channel, struct reader apdu,
			      struct writer *out);
