/* Direct channels. */
#include <errno.h>
#include <sys/mman.h>

#include "base/cleanup.h"
#include "sensors/libhandset/internal.h"

/* A ring that is attached again keeps its address, which the caller holds. */
int ring_attach(struct handset *handset, uint32_t channel)
{
	struct ring *ring = &handset->rings[channel - 1];
	autoclose int fd = -1;
	struct handset_exchange exchange = {
		.request = { REQUEST_DIRECT_OPEN, .channel = channel,
			     .value = (uint32_t)ring->capacity },
		.fd = &fd,
	};
	int error =
		ring->events ? link_exchange(handset, &exchange) : handset_call(handset, &exchange);

	if (error < 0)
		return error;

	void *memory = mmap(ring->events, ring->capacity * sizeof(*ring->events), PROT_READ,
			    MAP_SHARED | (ring->events ? MAP_FIXED : 0), fd, 0);

	if (memory == MAP_FAILED) {
		error = -errno;
		link_exchange(handset, &(struct handset_exchange){
					       { REQUEST_DIRECT_CLOSE, .channel = channel } });
		return error;
	}
	ring->events = memory;
	return 0;
}

void ring_detach(struct ring *ring)
{
	if (ring->events)
		munmap(take_pointer(ring->events), ring->capacity * sizeof(struct handset_event));
}

static bool is_open(const struct handset *handset, int channel)
{
	return channel >= 1 && channel <= PROTOCOL_MAX_CHANNELS &&
	       handset->rings[channel - 1].events;
}

int handset_direct_open(struct handset *handset, size_t capacity, const struct handset_event **ring)
{
	int channel = 1;

	if (!capacity || capacity > PROTOCOL_MAX_RING_EVENTS)
		return -EINVAL;
	while (is_open(handset, channel))
		channel++;
	if (channel > PROTOCOL_MAX_CHANNELS)
		return -ENOSPC;
	handset->rings[channel - 1].capacity = capacity;

	int error = ring_attach(handset, (uint32_t)channel);

	*ring = handset->rings[channel - 1].events;
	return error ?: channel;
}

int handset_direct_configure(struct handset *handset, int channel, int32_t sensor,
			     int64_t period_ns)
{
	struct request request = { REQUEST_DIRECT_CONFIGURE, sensor, period_ns,
				   .channel = (uint32_t)channel };

	if (!is_open(handset, channel))
		return -EINVAL;
	if (period_ns)
		return wish_make(handset, request);
	wish_withdraw(handset, request);
	return 0;
}

int handset_direct_close(struct handset *handset, int channel)
{
	if (!is_open(handset, channel))
		return -EINVAL;
	wish_withdraw(handset,
		      (struct request){ REQUEST_DIRECT_CLOSE, .channel = (uint32_t)channel });
	ring_detach(&handset->rings[channel - 1]);
	return 0;
}
