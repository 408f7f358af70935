/* Learns of suspend from logind or elogind, and holds it back until its owner is ready. */
#pragma once

#include "base/loop.h"

struct sleep_watch;

struct sleep_handler {
	const char *program, *purpose; /* as `systemd-inhibit --list` shows them */

	/* Once told of a sleep, the owner calls sleep_watch_ready: within this call, or later. */
	void (*changed)(void *data, bool sleeping);

	/* Suspend will come unannounced, for now or for good. */
	void (*unavailable)(void *data, const char *cause);
};

/* NULL, after `unavailable`, without a system bus. Absent from a program without D-Bus. */
struct sleep_watch *sleep_watch_new(struct loop *loop, const struct sleep_handler *handler,
				    void *data) OPTIONAL;
void sleep_watch_ready(struct sleep_watch *watch) OPTIONAL;
void sleep_watch_free(struct sleep_watch *watch) OPTIONAL;
