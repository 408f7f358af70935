/* The basic option of 3GPP TS 27.010: several channels on one serial line. No I/O of its own. */
#pragma once

#include "base/macro.h"

#define MUX_CHANNELS 3
#define MUX_SEND_MAX 31 /* the standard's default frame size */
#define MUX_RECEIVE_MAX 2048

struct mux;

/* Channels count from 1. None of these may start or stop the multiplexer. */
struct mux_hooks {
	void (*write)(struct mux *mux, const uint8_t *bytes, size_t length);
	void (*opened)(struct mux *mux); /* all channels */
	void (*closed)(struct mux *mux); /* by the modem */
	void (*received)(struct mux *mux, unsigned int channel, const uint8_t *bytes,
			 size_t length);
	/* Bytes outside any frame: noise, or a modem that has restarted and speaks plain AT. */
	void (*stray)(struct mux *mux, const uint8_t *bytes, size_t length);
};

struct mux {
	const struct mux_hooks *hooks;
	unsigned int opened; /* how many, with the control channel */
	size_t length;
	uint8_t input[MUX_RECEIVE_MAX + 8];
};

/* After the modem has accepted AT+CMUX=0. */
void mux_start(struct mux *mux);

/* Asks again for the channel that is not yet open. */
void mux_repeat(struct mux *mux);

/* Returns the modem to plain AT. Harmless if it is there already. */
void mux_stop(struct mux *mux);

void mux_send(struct mux *mux, unsigned int channel, const uint8_t *bytes, size_t length);
void mux_receive(struct mux *mux, const uint8_t *bytes, size_t length);
