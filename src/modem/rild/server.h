/* The rild socket: where it is, and whose turn it is. */
#pragma once

#include <sys/types.h>

#include "base/loop.h"

#define SERVER_DEFAULT_DIRECTORY "/dev/socket"
#define SERVER_DEFAULT_PATH SERVER_DEFAULT_DIRECTORY "/rild"

struct server_options {
	const char *path;
	uid_t user; /* as access_is_allowed takes it */
	gid_t group;
	const char *library;
	int argument_count;
	char **arguments;
};

/* Serves until the loop quits. Logs the cause of a failure. */
int server_run(struct loop *loop, const struct server_options *options);
