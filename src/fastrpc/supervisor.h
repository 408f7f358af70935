/*
 * Keeps the server attached: waits for the device node, serves it on a thread because its calls
 * block, and starts over when the DSP restarts.
 */
#pragma once

#include "base/loop.h"
#include "fastrpc/server.h"

struct supervisor;

/*
 * With a NULL `device` it finds the node under `system_root`. A fault that waiting cannot cure is
 * logged, and quits the loop with status 1. It takes SIGUSR1 for itself.
 */
int supervisor_new(struct loop *loop, struct fastrpc_server *server, const char *device,
		   const char *system_root, struct supervisor **supervisor);
void supervisor_free(struct supervisor *supervisor);

/* When a pause returns, no call is in the kernel and the node is closed. */
void supervisor_set_paused(struct supervisor *supervisor, bool paused);
