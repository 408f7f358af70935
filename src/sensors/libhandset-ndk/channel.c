/*
 * Direct channels. The NDK's caller brings the memory, which the service would not map: it could be
 * shrunk under it. So each channel is a connection, and a thread here that copies into the ring.
 */
#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>

#include "base/cleanup.h"
#include "base/lock.h"
#include "sensors/libhandset-ndk/ndk.h"
#include "sensors/model/event_ring.h"

#define MAX_CHANNELS 16

struct channel {
	struct handset *handset; /* NULL if this place is free */
	struct event_ring ring;
	pthread_t thread;
	int stop_fd;
	bool closing;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct channel channels[MAX_CHANNELS];

static void copy_ready_events(struct channel *channel)
{
	LOCKED(&lock);
	struct handset_event events[32];
	int count;

	while ((count = handset_read(channel->handset, events, ARRAY_SIZE(events), 0)) > 0)
		event_ring_write(&channel->ring, events, (size_t)count);
}

static void *copy_events(void *data)
{
	struct channel *channel = data;
	struct pollfd watches[] = { { channel->stop_fd, POLLIN },
				    { handset_fd(channel->handset), POLLIN } };

	while (poll(watches, ARRAY_SIZE(watches), -1) < 0 || !watches[0].revents)
		copy_ready_events(channel);
	return NULL;
}

static void release(struct channel *channel)
{
	handset_close(channel->handset);
	event_ring_unmap(&channel->ring);
	close_fd(&channel->stop_fd);
	*channel = (struct channel){ 0 };
}

static struct channel *find_channel(int id)
{
	struct channel *channel = id >= 1 && id <= MAX_CHANNELS ? &channels[id - 1] : NULL;

	return channel && channel->handset && !channel->closing ? channel : NULL;
}

int ASensorManager_createSharedMemoryDirectChannel(ASensorManager *manager, int fd, size_t size)
{
	LOCKED(&lock);
	struct channel *channel = channels;

	if (!manager || fd < 0)
		return -EINVAL;
	while (channel->handset)
		if (++channel == channels + MAX_CHANNELS)
			return -ENOMEM;
	channel->stop_fd = eventfd(0, EFD_CLOEXEC);

	int error = channel->stop_fd < 0 ? -errno : event_ring_map(&channel->ring, fd, size, true);

	if (!error)
		error = handset_connect(NULL, &channel->handset);
	if (!error)
		error = -pthread_create(&channel->thread, NULL, copy_events, channel);
	if (error)
		release(channel);
	return error ?: (int)(channel - channels) + 1;
}

/* Hardware buffers exist only on Android, and no sensor of ours claims to support them. */
int ASensorManager_createHardwareBufferDirectChannel(ASensorManager *manager,
						     const AHardwareBuffer *buffer, size_t size)
{
	return -ENOSYS;
}

void ASensorManager_destroyDirectChannel(ASensorManager *manager, int channelId)
{
	LOCKED(&lock);
	struct channel *channel = find_channel(channelId);

	if (!channel)
		return;
	channel->closing = true;
	eventfd_write(channel->stop_fd, 1);
	pthread_mutex_unlock(&lock);
	pthread_join(channel->thread, NULL);
	pthread_mutex_lock(&lock);
	release(channel);
}

int ASensorManager_configureDirectReport(ASensorManager *manager, const ASensor *sensor,
					 int channelId, int rate)
{
	ASensorList list;
	int count = ASensorManager_getSensorList(manager, &list);
	LOCKED(&lock);
	struct channel *channel = find_channel(channelId);

	if (count < 0 || !channel || rate < 0 ||
	    rate > ASensor_getHighestDirectReportRateLevel(sensor))
		return -EINVAL;
	if (rate != ASENSOR_DIRECT_RATE_STOP) {
		int32_t token = ndk_sensor_handle(sensor);

		return handset_subscribe(channel->handset, token, direct_period_ns(rate), 0)
			       ?: token;
	}
	for (int i = 0; i < count; i++)
		if (!sensor || sensor == list[i])
			handset_unsubscribe(channel->handset, ndk_sensor_handle(list[i]));
	return 0;
}
