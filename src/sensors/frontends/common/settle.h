/* Waits until sensors have stopped appearing, so that the first to ask does not get half a list. */
#pragma once

#include "sensors/frontend.h"

struct settle {
	struct client *client;
	struct loop_timer timer;
	int64_t limit_ns;
	void (*done)(struct settle *settle);
};

/* `done` runs once the list has been quiet for a moment, or after `patience_ns` at the latest. */
void settle_start(struct settle *settle, struct hub *hub, int64_t patience_ns,
		  void (*done)(struct settle *settle));
void settle_stop(struct settle *settle);
