/* The sensors of the last run, in the state directory. */
#pragma once

#include "sensors/hub.h"

struct last_run {
	bool is_newer; /* the file is of a later version, and is left alone */
	size_t count;
	struct handset_sensor sensors[HUB_MAX_SENSORS];
};

/* Without a usable file there are none. A damaged one is logged. */
void last_run_load(struct last_run *run, const char *directory);
void last_run_save(const struct last_run *run, const char *directory);

bool last_run_has(const struct last_run *run, const char *id);
