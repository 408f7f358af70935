/* ASensorEventQueue: a connection of its own to the service, watched by a looper. */
#include <errno.h>
#include <string.h>
#include <sys/eventfd.h>

#include "base/cleanup.h"
#include "base/clock.h"
#include "base/lock.h"
#include "sensors/hub.h"
#include "sensors/libhandset-ndk/ndk.h"
#include "sensors/libhandset/admin.h"

#define DEFAULT_PERIOD_US 200000

_Static_assert(sizeof(ASensorEvent) == sizeof(struct handset_event), "copied as a whole");

struct ASensorEventQueue {
	pthread_mutex_t lock;
	struct handset *handset;
	ALooper *looper;
	int32_t enabled[HUB_MAX_SENSORS]; /* handles; 0 in a free place */
	bool has_next;			  /* hasEvents had to read it to know */
	struct handset_event next;
	int ready_fd; /* readable meanwhile, as the library's own descriptor no longer is */
};

ASensorEventQueue *ASensorManager_createEventQueue(ASensorManager *manager, ALooper *looper,
						   int ident, ALooper_callbackFunc callback,
						   void *data)
{
	ASensorEventQueue *queue = manager && looper ? calloc(1, sizeof(*queue)) : NULL;

	if (!queue)
		return NULL;
	pthread_mutex_init(&queue->lock, NULL);
	ALooper_acquire(looper);
	queue->looper = looper;
	queue->ready_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (handset_connect(NULL, &queue->handset) < 0 ||
	    ALooper_addFd(looper, handset_fd(queue->handset), ident, ALOOPER_EVENT_INPUT, callback,
			  data) < 0 ||
	    ALooper_addFd(looper, queue->ready_fd, ident, ALOOPER_EVENT_INPUT, callback, data) <
		    0) {
		ASensorManager_destroyEventQueue(manager, queue);
		return NULL;
	}
	return queue;
}

int ASensorManager_destroyEventQueue(ASensorManager *manager, ASensorEventQueue *queue)
{
	if (!manager || !queue)
		return -EINVAL;
	if (queue->handset)
		ALooper_removeFd(queue->looper, handset_fd(queue->handset));
	ALooper_removeFd(queue->looper, queue->ready_fd);
	ALooper_release(queue->looper);
	handset_close(queue->handset);
	close_fd(&queue->ready_fd);
	pthread_mutex_destroy(&queue->lock);
	free(queue);
	return 0;
}

static int32_t *find_enabled(ASensorEventQueue *queue, int32_t handle)
{
	for (size_t i = 0; i < ARRAY_SIZE(queue->enabled); i++)
		if (queue->enabled[i] == handle)
			return &queue->enabled[i];
	return NULL;
}

static int subscribe(ASensorEventQueue *queue, int32_t handle, int32_t period_us,
		     int64_t latency_us)
{
	int32_t *place = find_enabled(queue, handle) ?: find_enabled(queue, 0);
	int error = handset_subscribe(queue->handset, handle, period_us * NS_PER_US,
				      MIN(latency_us, INT64_MAX / NS_PER_US) * NS_PER_US);

	if (!error && place)
		*place = handle;
	return error;
}

int ASensorEventQueue_registerSensor(ASensorEventQueue *queue, const ASensor *sensor,
				     int32_t samplingPeriodUs, int64_t maxBatchReportLatencyUs)
{
	if (!queue || !sensor || samplingPeriodUs < 0 || maxBatchReportLatencyUs < 0)
		return -EINVAL;

	LOCKED(&queue->lock);
	return subscribe(queue, ndk_sensor_handle(sensor), samplingPeriodUs,
			 maxBatchReportLatencyUs);
}

int ASensorEventQueue_enableSensor(ASensorEventQueue *queue, const ASensor *sensor)
{
	return ASensorEventQueue_registerSensor(queue, sensor, DEFAULT_PERIOD_US, 0);
}

int ASensorEventQueue_setEventRate(ASensorEventQueue *queue, const ASensor *sensor, int32_t usec)
{
	if (!queue || !sensor || usec < 0)
		return -EINVAL;

	LOCKED(&queue->lock);
	int32_t handle = ndk_sensor_handle(sensor);

	return find_enabled(queue, handle) ? subscribe(queue, handle, usec, 0) : -EINVAL;
}

static void forget_next(ASensorEventQueue *queue)
{
	if (queue->has_next)
		eventfd_read(queue->ready_fd, &(eventfd_t){ 0 });
	queue->has_next = false;
}

int ASensorEventQueue_disableSensor(ASensorEventQueue *queue, const ASensor *sensor)
{
	if (!queue || !sensor)
		return -EINVAL;

	LOCKED(&queue->lock);
	int32_t handle = ndk_sensor_handle(sensor), *place = find_enabled(queue, handle);

	if (place)
		*place = 0;
	if (queue->next.sensor == handle)
		forget_next(queue);
	return handset_unsubscribe(queue->handset, handle);
}

/* 1 and a sample in `next`, 0, or a negative errno. The NDK has no notices. */
static int read_next(ASensorEventQueue *queue)
{
	int result;

	do
		result = queue->has_next ? 1 : handset_read(queue->handset, &queue->next, 1, 0);
	while (result > 0 && queue->next.type <= 0);
	return result;
}

int ASensorEventQueue_hasEvents(ASensorEventQueue *queue)
{
	if (!queue)
		return -EINVAL;

	LOCKED(&queue->lock);
	int result = read_next(queue);

	if (result > 0 && !queue->has_next)
		eventfd_write(queue->ready_fd, 1);
	queue->has_next = result > 0;
	return result;
}

ssize_t ASensorEventQueue_getEvents(ASensorEventQueue *queue, ASensorEvent *events, size_t count)
{
	if (!queue || !events)
		return -EINVAL;

	LOCKED(&queue->lock);
	size_t taken = 0;
	int result = 0;

	while (taken < count && (result = read_next(queue)) > 0) {
		struct handset_event converted = event_to_android(&queue->next, queue->next.sensor);

		memcpy(&events[taken++], &converted, sizeof(converted));
		forget_next(queue);
	}
	/* As on Android: the caller has no reason to come back until there is another event. */
	handset_acknowledge(queue->handset);
	return taken ? (ssize_t)taken : result;
}

/* No sensor of ours sends additional information, so there is nothing to turn on. */
int ASensorEventQueue_requestAdditionalInfoEvents(ASensorEventQueue *queue, bool enable)
{
	return queue ? 0 : -EINVAL;
}
