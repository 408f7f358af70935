#include "sensors/frontends/common/direct.h"

#include <errno.h>

#include "base/cleanup.h"

static void write_events(void *ring, const struct handset_event *events, size_t count)
{
	event_ring_write(ring, events, count);
}

int direct_channel_open(struct direct_channel *channel, struct hub *hub, const char *name,
			uid_t uid)
{
	channel->hub = hub;
	channel->client = client_new(hub, name, uid, write_events, &channel->ring);
	if (channel->client)
		return 0;
	direct_channel_close(channel);
	return -ENOMEM;
}

void direct_channel_close(struct direct_channel *channel)
{
	client_free(take_pointer(channel->client));
	event_ring_unmap(&channel->ring);
}

int direct_channel_configure(struct direct_channel *channel, int32_t handle, int64_t period_ns)
{
	const struct handset_sensor *sensor = hub_find(channel->hub, handle);

	if (!period_ns) {
		client_unsubscribe(channel->client, handle);
		return 0;
	}
	if (!sensor)
		return -ENOENT;
	if (sensor->reporting != HANDSET_REPORTING_CONTINUOUS || period_ns < 0)
		return -EINVAL;
	return client_subscribe(channel->client, handle, period_ns, 0);
}
