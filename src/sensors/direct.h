/* A direct channel: a client whose samples go into a ring in shared memory, in Android's format. */
#pragma once

#include "sensors/client.h"

struct direct_channel {
	struct client *client;
	struct hub *hub;
	struct handset_event *ring; /* only ever written: its reader is not trusted */
	size_t capacity, next;
	uint32_t sequence;
};

/* The ring must be zeroed, and stays the caller's. */
int direct_channel_open(struct direct_channel *channel, struct hub *hub, const char *name,
			uid_t uid, struct handset_event *ring, size_t capacity);
void direct_channel_close(struct direct_channel *channel);

/* A period of 0 stops the sensor. -EINVAL unless it is a continuous one. */
int direct_channel_configure(struct direct_channel *channel, int32_t handle, int64_t period_ns);
