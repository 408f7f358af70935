/* Keeps our object registered with a service manager that comes and goes with the container. */
#pragma once

#include "base/loop.h"
#include "sensors/waydroid/binder.h"

struct waydroid_registration {
	struct binder_node *node;
	struct loop *loop;
	struct loop_io openings;
	struct loop_timer retry;
	unsigned int failures;
	int64_t patience_end_ns;
	uint32_t cookie; /* tells the manager that we watch from those before it */
	bool registered;
};

/* The first attempt is made from the loop. */
void waydroid_registration_start(struct waydroid_registration *registration, struct loop *loop,
				 struct binder_node *node, const char *path);

/* Returns whether this was the manager that had our object. */
bool waydroid_registration_lost(struct waydroid_registration *registration, uint32_t cookie);
