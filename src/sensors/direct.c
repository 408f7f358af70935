#include "sensors/direct.h"

#include <errno.h>

#include "base/cleanup.h"
#include "sensors/types.h"

/* A slot's number is 0 while it changes, so a reader that was lapped can tell. */
static void write_event(struct direct_channel *channel, struct handset_event event)
{
	struct handset_event *slot = &channel->ring[channel->next];

	channel->next = channel->next + 1 < channel->capacity ? channel->next + 1 : 0;
	channel->sequence = channel->sequence == UINT32_MAX ? 1 : channel->sequence + 1;
	event_store_android_status(&event);
	event.sequence = 0;

	/* An exchange, so that the stores behind it cannot be seen before it. */
	__atomic_exchange_n(&slot->sequence, 0, __ATOMIC_ACQ_REL);
	*slot = event;
	__atomic_store_n(&slot->sequence, channel->sequence, __ATOMIC_RELEASE);
}

static void write_events(void *data, const struct handset_event *events, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (events[i].type > 0)
			write_event(data, events[i]);
}

int direct_channel_open(struct direct_channel *channel, struct hub *hub, const char *name,
			uid_t uid, struct handset_event *ring, size_t capacity)
{
	*channel = (struct direct_channel){ .hub = hub, .ring = ring, .capacity = capacity };
	channel->client = client_new(hub, name, uid, write_events, channel);
	return channel->client ? 0 : -ENOMEM;
}

void direct_channel_close(struct direct_channel *channel)
{
	client_free(take_pointer(channel->client));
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
