/* The hub as a front end or a virtual sensor sees it. */
#pragma once

#include <sys/types.h>

#include "sensors/hub.h"

struct client;

/*
 * Gets one sensor's samples, thinned to the client's own rate, or a notice: flushed, sensor added,
 * sensor removed. It may run within client_subscribe and client_flush. It may subscribe,
 * unsubscribe and push to other sensors, but not free a client.
 */
typedef void (*client_deliver_fn)(void *data, const struct handset_event *events, size_t count);

/* The name and user show in the dump. NULL: no memory. */
struct client *client_new(struct hub *hub, const char *name, uid_t uid, client_deliver_fn deliver,
			  void *data);
void client_free(struct client *client);

/* Holds the client's motion sensors to 200 Hz: faster samples can give away speech and typing. */
void client_cap_rate(struct client *client);

/* Its periods still set the hardware's rate, but nothing is thinned out: for filters, which alias.
 */
void client_take_every_sample(struct client *client);

/* Calls `changed` with the client's data after injection was switched on or off. */
void client_watch_injection(struct client *client, void (*changed)(void *data));

/* The process behind the client, for the dump. */
void client_set_pid(struct client *client, pid_t pid);

/*
 * Starts a subscription or changes it. A period below the sensor's shortest gets every sample; one
 * beyond its longest is met by thinning. -ENOENT if the hub never had such a sensor; one that is
 * away for now counts.
 */
int client_subscribe(struct client *client, int32_t handle, int64_t period_ns, int64_t latency_ns);

/* Succeeds if there is no such subscription. */
void client_unsubscribe(struct client *client, int32_t handle);

/* One HANDSET_NOTICE_FLUSHED follows each success. -EINVAL if not subscribed, or one-shot. */
int client_flush(struct client *client, int32_t handle);

/* False if there is no such subscription. */
bool client_get_timing(const struct client *client, int32_t handle, int64_t *period_ns,
		       int64_t *latency_ns);

/* How long a front end may still hold this sensor's events back, beyond what the hardware does. */
int64_t client_spare_latency_ns(const struct client *client, int32_t handle);

/* How many events its subscriptions may deliver at once, after their latencies. */
size_t client_burst_events(const struct client *client);

/* Prints a line for each subscription. */
void client_dump(const struct client *client, FILE *out);
