/* The rild socket: who may connect, and whose turn it is. */
#pragma once

#include <sys/types.h>

#include "base/loop.h"

#define SERVER_DEFAULT_DIRECTORY "/dev/socket"
#define SERVER_DEFAULT_PATH SERVER_DEFAULT_DIRECTORY "/rild"

/* Android's user and group "radio", which oFono also takes on to connect. */
#define SERVER_RADIO_ID 1001

struct server_options {
	const char *path;
	uid_t user; /* may connect, besides root and the daemon's own user */
	gid_t group;
	const char *library;
	int argument_count;
	char **arguments;
};

/* Serves until the loop quits. Logs the cause of a failure. */
int server_run(struct loop *loop, const struct server_options *options);
