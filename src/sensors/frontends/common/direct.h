/* A direct channel: a client whose samples go into a ring in shared memory. */
#pragma once

#include "sensors/frontend.h"
#include "sensors/model/event_ring.h"

struct direct_channel {
	struct client *client; /* NULL while it is closed */
	struct hub *hub;
	struct event_ring ring;
};

/* Map the ring first. Closing unmaps it, and so does a failure here. */
int direct_channel_open(struct direct_channel *channel, struct hub *hub, const char *name,
			uid_t uid);
void direct_channel_close(struct direct_channel *channel);

/* A period of 0 stops the sensor. -EINVAL unless it is a continuous one. */
int direct_channel_configure(struct direct_channel *channel, int32_t handle, int64_t period_ns);
