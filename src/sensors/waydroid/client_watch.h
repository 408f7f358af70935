/* Learns of the client's death. Binder cannot tell, as this interface passes us no object of its.
 */
#pragma once

#include <sys/types.h>

#include "base/loop.h"

/* Zero it, and set the first two. */
struct waydroid_client_watch {
	struct loop *loop;
	void (*died)(struct waydroid_client_watch *watch, pid_t pid);

	pid_t pid;
	struct loop_io pidfd;
	struct loop_timer check;
};

/* 0 is nobody. Before Linux 5.3 it must look every 2 s, and does so only while that is `needed`. */
void waydroid_client_watch_set(struct waydroid_client_watch *watch, pid_t pid, bool needed);
