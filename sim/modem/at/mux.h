/* The responder's end of 3GPP TS 27.010, basic option. Channel 0 is the multiplexer's own. */
#pragma once

#include "base/macro.h"

#define MUX_CHANNELS_MAX 6
#define MUX_FRAME_SIZE_MAX 1509
#define MUX_OVERHEAD 7

struct sim_mux;

struct sim_mux_ops {
	void (*write)(struct sim_mux *mux, const uint8_t *bytes, size_t length);
	/* Channel 0 is only reported closing, which ends multiplexing. */
	void (*switched)(struct sim_mux *mux, uint8_t channel, bool open);
	void (*received)(struct sim_mux *mux, uint8_t channel, const uint8_t *bytes, size_t length);
};

struct sim_mux {
	const struct sim_mux_ops *ops;
	uint8_t channels;
	size_t frame_size; /* the most data in a frame, either way */
	bool requested, active;

	bool open[1 + MUX_CHANNELS_MAX];
	size_t length;
	uint8_t input[MUX_FRAME_SIZE_MAX + MUX_OVERHEAD];
};

/* Returns how much it took, which is less than all only if multiplexing ended on the way. */
size_t sim_mux_receive(struct sim_mux *mux, const uint8_t *bytes, size_t length);
void sim_mux_send(struct sim_mux *mux, uint8_t channel, const uint8_t *bytes, size_t length);
