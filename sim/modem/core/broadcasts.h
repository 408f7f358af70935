/*
 * Cell broadcast. The network repeats a page for as long as it is on the air, and the modem hands
 * it over once, when it listens for its id. A restart makes it forget what it has handed over.
 */
#pragma once

#include "base/loop.h"
#include "modem/codec/cbs.h"
#include "sim/modem/core/outcome.h"

#define ON_AIR_MAX 64
#define BROADCAST_RANGES_MAX 80

struct sim_broadcast {
	bool heard, primary;
	uint16_t id;
	size_t length;
	uint8_t bytes[CBS_MESSAGE_MAX];
};

struct sim_broadcasts {
	bool on, routed; /* the host has switched them on, and has said where they go */
	size_t range_count;
	struct sim_broadcast_range {
		uint16_t first, last;
	} ranges[BROADCAST_RANGES_MAX];

	size_t count;
	struct sim_broadcast on_air[ON_AIR_MAX];
	struct loop_timer timer;
};

/* Any bytes, as the modem is to pass them on. 0 or -ENOSPC. */
int sim_broadcasts_start(struct baseband *baseband, const uint8_t *bytes, size_t length);

/* Follows a change of the settings, the radio or the coverage. */
void sim_broadcasts_update(struct baseband *baseband);
void sim_broadcasts_restart(struct baseband *baseband);
enum outcome sim_broadcasts_add_range(struct sim_broadcasts *broadcasts, long first, long last);
