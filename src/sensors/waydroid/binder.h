/* The kernel's binder driver: serving one object, and calling the service manager. */
#pragma once

#include <sys/types.h>

#include "sensors/waydroid/hidl.h"

struct binder_node {
	int fd;

	/*
	 * Set by the owner, and called on any thread. `answer` may take as long as it likes. It
	 * returns 0 for the reply that it wrote, or a status that is sent in its place.
	 */
	int32_t (*answer)(struct binder_node *node, uint32_t code, struct reader in, pid_t caller,
			  struct hidl_parcel *reply);
	void (*manager_died)(struct binder_node *node, uint32_t cookie);
};

/* Logs why it fails. The node stays open for the life of the process. */
int binder_open(struct binder_node *node, const char *path);

/* Answers calls, one at a time, on this thread. It returns only with an error. */
int binder_serve(struct binder_node *node);

/*
 * Calls the manager, and meanwhile answers its calls back. The reply's first bytes go to `reply`.
 * Returns how many, -EPIPE if there is no manager, or -EREMOTEIO if the call was refused.
 */
int binder_call_manager(struct binder_node *node, uint32_t code, const struct hidl_parcel *call,
			void *reply, size_t size);

/* Forget one manager before watching the next: until then, its handle stands for the dead one. */
int binder_watch_manager(struct binder_node *node, uint32_t cookie);
int binder_forget_manager(struct binder_node *node);
