/* What the hub's own files share. */
#pragma once

#include "base/wake_lock.h"
#include "sensors/driver.h"
#include "sensors/frontend.h"
#include "sensors/model/mount_matrix.h"

#define HISTORY_EVENTS 50
#define HISTORY_REGISTRATIONS 500
#define CLIENT_NAME_MAX 32
#define CAPPED_PERIOD_NS (5 * NS_PER_MS)
#define CLIENT_TIME_MAX_NS (86400 * NS_PER_S) /* the longest period or latency */

struct registration {
	int64_t time_ns, period_ns, latency_ns;
	int32_t handle;
	pid_t pid;
	uid_t uid;
	bool added;
	char name[CLIENT_NAME_MAX];
};

struct thinning {
	bool has_sent;
	int64_t sent_ns, seen_ns; /* the timestamps of the last event sent and the last offered */
};

/* One for a sensor, not for a subscription: several streams must not add up to a faster one. */
struct rate_cap {
	struct thinning thinning;
	int64_t due_ns;
};

struct hub {
	struct loop *loop;
	const struct config *config;
	const char *state_directory;
	bool privacy, injection;
	struct list clients, dumpers;
	struct loop_task announce;
	struct wake_lock wake_lock;

	/* In order of first appearance. A sensor that leaves keeps its place and its subscribers.
	 */
	struct sensor *sensors[HUB_MAX_SENSORS];
	size_t sensor_count;

	uint64_t registration_count;
	struct registration
		registrations[]; /* HISTORY_REGISTRATIONS, untouched until they are used */
};

struct sensor {
	struct handset_sensor description;
	struct hub *hub;
	const struct sensor_ops *ops; /* NULL while it is away */
	void *data;
	bool preferred;		       /* by the configuration, over others of its type */
	bool owes_removed, owes_added; /* notices that clients have yet to get */
	bool ignored;		       /* by the configuration, or as a stand-in: nobody sees it */
	const char *stands_in_for;     /* a source, or NULL */
	bool has_matrix, has_quirk;    /* then `matrix` and `correction` are for the hub to apply */
	struct mount_matrix matrix, correction;

	struct list subscriptions;
	unsigned int walkers; /* while above 0, ended subscriptions stay linked */
	bool needs_sweep;
	struct rate_cap cap, cap_after_batch;

	struct sensor_setting setting; /* what the driver was last told */
	bool configuring, reconfigure;
	struct loop_timer flush_timeout; /* runs while a flush is under way */
	bool completing_flush;

	bool has_current; /* the newest event of the history is from this activation */
	uint64_t event_count;
	struct handset_event *history; /* from the first event on, since most sensors never run */
};

struct client {
	struct list link, subscriptions;
	struct hub *hub;
	client_deliver_fn deliver;
	void (*injection_changed)(void *data); /* or NULL */
	void *data;
	char name[CLIENT_NAME_MAX];
	pid_t pid;
	uid_t uid;
	bool capped, unthinned;
};

struct subscription {
	struct list sensor_link, client_link;
	struct sensor *sensor;
	struct client *client;	  /* NULL once it has ended */
	struct client *triggered; /* of an ended one-shot subscription, until it has its event */
	int64_t period_ns, latency_ns;
	bool capped, unthinned;
	uint64_t flushes_running, flushes_waiting;

	int64_t not_before_ns; /* samples that a FIFO held from before it began are not for it */
	struct thinning thinning;

	int64_t quiet_until_ns; /* on-change: when the period since the last delivery is over */
	struct loop_timer hold; /* runs while `held` waits for that */
	struct handset_event held;
	bool awake; /* it holds the wake lock meanwhile */
};

/* Walks the live subscriptions of a sensor. Between sensor_pin and sensor_unpin any may end. */
#define sensor_for_each_subscription(subscription, sensor)                 \
	list_for_each(subscription, &(sensor)->subscriptions, sensor_link) \
		if ((subscription)->client)

/* hub.c */
struct sensor *hub_sensor(const struct hub *hub, int32_t handle);
void hub_queue_announcement(struct hub *hub);
void hub_review_stand_ins(struct hub *hub);

/* sensor.c */
void sensor_pin(struct sensor *sensor);
void sensor_unpin(struct sensor *sensor);
void sensor_distribute(struct sensor *sensor, struct handset_event *events, size_t count);

/* arbitrate.c */
int64_t sensor_clamp_period(const struct sensor *sensor, int64_t period_ns);
int sensor_arbitrate(struct sensor *sensor);

/* client.c */
void client_notify(struct client *client, enum handset_notice notice, int32_t handle);
void subscription_end(struct subscription *subscription);

/* delivery.c */
void subscription_offer(struct subscription *subscription, const struct handset_event *events,
			size_t count);
void subscription_set_period(struct subscription *subscription, int64_t period_ns);
void subscription_release_held(struct subscription *subscription);
void subscription_drop_held(struct subscription *subscription);

/* flush.c */
void subscription_flush(struct subscription *subscription);

static inline bool sensor_is(const struct sensor *sensor, enum handset_reporting reporting)
{
	return sensor->description.reporting == (int32_t)reporting;
}

static inline bool sensor_is_virtual(const struct sensor *sensor)
{
	return sensor->description.flags & HANDSET_FLAG_VIRTUAL;
}

/* The event numbered `index` since the hub began; only the last HISTORY_EVENTS are kept. */
static inline struct handset_event *sensor_history(struct sensor *sensor, uint64_t index)
{
	return &sensor->history[index % HISTORY_EVENTS];
}
