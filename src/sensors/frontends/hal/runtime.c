/* The embedded hub and its thread. */
#include <errno.h>
#include <poll.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/text.h"
#include "base/thread.h"
#include "sensors/config/config.h"
#include "sensors/frontends/hal/hal.h"
#include "sensors/sources.h"
#include "sensors/virtual/virtual.h"

#define ANDROID_CONFIG_PATH "/vendor/etc/handset/sensors.conf"
#define ANDROID_STATE_DIRECTORY "/data/vendor/handset"
#define MAX_SOURCES 16

/* The deepest FIFOs hold some 10,000 events and are emptied at once. */
#define QUEUE_EVENTS 16384

static void *run_hub(void *data)
{
	struct hal *hal = data;
	struct pollfd watch = { loop_fd(hal->loop), POLLIN };

	for (bool stopping = false; !stopping;) {
		poll(&watch, 1, -1);
		pthread_mutex_lock(&hal->lock);
		stopping = hal->stopping;
		if (!stopping)
			loop_dispatch(hal->loop, 0);
		pthread_mutex_unlock(&hal->lock);
	}
	return NULL;
}

static int open_sources(struct hal *hal)
{
	/* Static, because a driver may keep its argument. */
	static char text[1024];
	const char *chosen = getenv("HANDSET_SOURCES") ?: config_get(hal->config, "hal", "sources");
	const char *specs[MAX_SOURCES];
	char *rest = text, *spec;
	size_t count = 0;

	text_copy(text, sizeof(text), chosen ?: "");
	while ((spec = strsep(&rest, " ,")) && count < MAX_SOURCES)
		if (*spec)
			specs[count++] = spec;
	return sources_open(hal->hub, specs, count, &hal->sources);
}

static int build(struct hal *hal)
{
	int error = config_open(getenv("HANDSET_CONFIG"), ANDROID_CONFIG_PATH, &hal->config);

	if (error)
		return error;
	hal->loop = loop_new();
	if (hal->loop)
		hal->hub = hub_new(hal->loop, hal->config,
				   getenv("HANDSET_STATE_DIR") ?: ANDROID_STATE_DIRECTORY);
	if (!hal->hub)
		return -errno;

	hal->queue = event_queue_new(QUEUE_EVENTS);
	hal->wake_up_queue = event_queue_new(QUEUE_EVENTS);
	hal->virtual = virtual_sensors_new(hal->hub);
	hal->client = client_new(hal->hub, "android", getuid(), events_deliver, hal);
	if (!hal->queue || !hal->wake_up_queue || !hal->virtual || !hal->client)
		return -ENOMEM;
	return open_sources(hal);
}

static void dismantle(struct hal *hal)
{
	for (size_t i = 0; i < HAL_MAX_CHANNELS; i++)
		direct_channel_close(&hal->channels[i]);
	listing_stop(hal);
	client_free(take_pointer(hal->client));
	if (hal->virtual)
		virtual_sensors_free(take_pointer(hal->virtual));
	sources_close(take_pointer(hal->sources));
	hub_free(take_pointer(hal->hub));
	loop_task_cancel(&hal->wake_thread);
	loop_free(take_pointer(hal->loop));
	config_free(take_pointer(hal->config));
	event_queue_free(take_pointer(hal->queue));
	event_queue_free(take_pointer(hal->wake_up_queue));
	wake_lock_release(&hal->wake_lock, &hal->awake);
	hal->listed = hal->stopping = false;
	pthread_cond_broadcast(&hal->changed);
}

int runtime_start(struct hal *hal)
{
	while (hal->stopping)
		pthread_cond_wait(&hal->changed, &hal->lock);
	if (!hal->hub) {
		int error = build(hal) ?: thread_spawn(&hal->thread, run_hub, hal);

		if (error) {
			dismantle(hal);
			return error;
		}
		listing_start(hal);
	}
	while (hal->hub && !hal->listed)
		pthread_cond_wait(&hal->changed, &hal->lock);
	return hal->hub ? 0 : -ENODEV;
}

static void do_nothing(struct loop_task *task)
{
}

void runtime_stop(struct hal *hal)
{
	hal->stopping = true;
	loop_task_queue(hal->loop, &hal->wake_thread, do_nothing);
	pthread_mutex_unlock(&hal->lock);
	pthread_join(hal->thread, NULL);
	pthread_mutex_lock(&hal->lock);
	dismantle(hal);
}
