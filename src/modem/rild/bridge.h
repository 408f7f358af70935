/*
 * Carries requests from the client to the vendor library, and its answers and events back. There is
 * one bridge in a process, because a library's calls to the daemon carry no context.
 */
#pragma once

#include "base/loop.h"

/* `client_left` runs when the bridge is free for another client. Logs the cause of a failure. */
int bridge_start(struct loop *loop, const char *library, int count, char **arguments,
		 void (*client_left)(void));

/* The library runs on until the process ends; what it sends is dropped. */
void bridge_stop(void);

/* Takes `fd`, also on failure. The bridge must be free. */
int bridge_serve(int fd);
