/*
 * What the HAL module's files share. The hub runs on a thread of ours; Android's threads call into
 * it under the same lock, so every function here but the runtime's own expects that lock held.
 */
#pragma once

#include <pthread.h>

#include "base/wake_lock.h"
#include "sensors/frontends/common/direct.h"
#include "sensors/frontends/common/event_queue.h"
#include "sensors/frontends/hal/last_run.h"
#include "sensors/model/android/convert.h"

#define HAL_MAX_CHANNELS 32

/* One of the hub's sensors, and what Android has asked of it. */
struct hal_entry {
	struct android_sensor sensor;
	bool dynamic; /* it appeared after the list was made */
	bool connected, active;
	int64_t period_ns, latency_ns;
	int64_t activated_ns, newest_ns;
};

struct hal_listing {
	struct loop_timer timer;
	int64_t started_ns, changed_ns;
	struct last_run last_run;
};

struct hal {
	pthread_mutex_t lock;
	pthread_cond_t changed;
	unsigned int users; /* open devices */
	bool listed, stopping;
	pthread_t thread;
	struct loop_task wake_thread;

	struct config *config;
	struct loop *loop;
	struct hub *hub; /* NULL while it is not running */
	struct sources *sources;
	struct virtual_sensors *virtual;
	struct client *client;
	struct hal_listing listing;

	struct event_queue *queue, *wake_up_queue;
	struct wake_lock wake_lock;
	bool awake;

	size_t entry_count, list_count;
	int32_t last_dynamic_handle;
	struct hal_entry entries[HUB_MAX_SENSORS + 1]; /* the meta sensor comes first */
	struct hal_sensor list[HUB_MAX_SENSORS + 1];
	struct direct_channel channels[HAL_MAX_CHANNELS];
};

/* runtime.c. Starting returns once the list is made, and does nothing if it runs. */
int runtime_start(struct hal *hal);
void runtime_stop(struct hal *hal);

/* listing.c. It sets `listed` when the time has come. Stop it before the sources. */
void listing_start(struct hal *hal);
void listing_changed(struct hal *hal);
void listing_stop(struct hal *hal);

/* entries.c */
void entries_make_list(struct hal *hal, const struct handset_sensor *const *sensors, size_t count);
struct hal_entry *entry_by_handle(struct hal *hal, int32_t handle);
struct hal_entry *entry_by_hub_handle(struct hal *hal, int32_t handle);
int entry_activate(struct hal *hal, struct hal_entry *entry, bool active);
int entry_batch(struct hal *hal, struct hal_entry *entry, int64_t period_ns, int64_t latency_ns);
int entry_flush(struct hal *hal, struct hal_entry *entry);
void entries_follow_hub(struct hal *hal, const struct handset_event *notice);

/* events.c */
void events_deliver(void *data, const struct handset_event *events, size_t count);
void events_queue(struct hal *hal, const struct hal_entry *entry,
		  const struct handset_event *event);
void events_discard(struct hal *hal, const struct hal_entry *entry);
int events_poll(struct hal *hal, struct handset_event *events, size_t capacity);

/* channels.c */
int channel_register(struct hal *hal, const struct hal_memory *memory);
void channel_unregister(struct hal *hal, int number);
int channel_configure(struct hal *hal, int32_t handle, int number, int level);

static inline bool entry_is_meta(const struct hal_entry *entry)
{
	return entry->sensor.hal.type == HAL_TYPE_DYNAMIC_META;
}

static inline int32_t entry_hub_handle(const struct hal_entry *entry)
{
	return entry->sensor.description.handle;
}
