/*
 * Android's sensors on top of the service's. What Android has switched on stays on while the
 * service or a sensor is away, and is merely silent. For one thread at a time.
 */
#pragma once

#include "sensors/waydroid/roster.h"

struct waydroid_stream {
	int32_t upstream; /* the service's handle; 0 while nothing fills this place */
	bool active, subscribed;
	int64_t period_ns, latency_ns, activated_ns;
	unsigned int flushes_asked; /* of the service */
	unsigned int flushes_owed;  /* that we answer ourselves */
	uint64_t steps, steps_base; /* a restarted service counts from 0 again, but we may not */
};

/* Zero it, and load the roster. */
struct waydroid_streams {
	struct waydroid_roster roster;
	struct handset *handset; /* NULL while we are not connected */
	unsigned int failures;
	int64_t retry_at_ns;

	size_t count; /* 0 until Android has needed the list */
	struct handset_sensor list[ISENSORS_MAX_SENSORS];
	struct waydroid_stream streams[ISENSORS_MAX_SENSORS];
};

/* Fixes `list` until the next reset. With nothing remembered, it waits a while for the service. */
void waydroid_streams_fix_list(struct waydroid_streams *all);

/* Stops all sensors, and drops what waits to be read. */
void waydroid_streams_reset(struct waydroid_streams *all);

/* These give 0 or -EINVAL. */
int waydroid_streams_activate(struct waydroid_streams *all, int32_t handle, bool active);
int waydroid_streams_batch(struct waydroid_streams *all, int32_t handle, int64_t period_ns,
			   int64_t latency_ns);
int waydroid_streams_flush(struct waydroid_streams *all, int32_t handle);

bool waydroid_streams_any_active(const struct waydroid_streams *all);

/*
 * Samples and flush completions under Android's handles, without waiting. After 0, read again when
 * `*fd` is readable, after `*timeout_ms`, or after any other call. Either may be -1 for never.
 */
size_t waydroid_streams_read(struct waydroid_streams *all, struct handset_event *events,
			     size_t capacity, int *fd, int *timeout_ms);
