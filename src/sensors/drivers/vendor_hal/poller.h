/*
 * A thread that sits in a module's poll(), which blocks. It polls again only once the loop has
 * handled a batch: until then the module keeps its wake lock, and what the events point to is
 * valid. After a poll that fails it pauses, and polls again.
 */
#pragma once

#include "base/loop.h"
#include "sensors/model/android/abi.h"

struct poller {
	struct loop_io io;
	struct poll_batch *batch; /* the thread's, which frees it */
	void (*polled)(struct poller *poller, const struct handset_event *events, int count);
};

int poller_start(struct poller *poller, struct loop *loop, struct hal_device *device,
		 void (*polled)(struct poller *poller, const struct handset_event *events,
				int count));

/* Nothing can interrupt poll(), so the thread stays until it returns: keep the module loaded. */
void poller_stop(struct poller *poller);
