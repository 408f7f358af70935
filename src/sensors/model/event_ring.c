#include "sensors/model/event_ring.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "sensors/model/types.h"

int event_ring_map(struct event_ring *ring, int fd, size_t size, bool clear)
{
	size_t capacity = size / sizeof(struct handset_event);
	struct stat status;

	if (fstat(fd, &status) < 0)
		return -errno;
	/* Writing past a file's end is fatal. Ashmem is a device, and mmap checks its size. */
	if (!capacity || (S_ISREG(status.st_mode) && (uint64_t)status.st_size < size))
		return -EINVAL;

	size = capacity * sizeof(struct handset_event);
	void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (memory == MAP_FAILED)
		return -errno;
	if (clear)
		memset(memory, 0, size);
	*ring = (struct event_ring){ memory, capacity };
	return 0;
}

void event_ring_unmap(struct event_ring *ring)
{
	if (ring->events)
		munmap(ring->events, ring->capacity * sizeof(struct handset_event));
	*ring = (struct event_ring){ 0 };
}

/* A slot's number is 0 while it changes, so a reader that was lapped can tell. */
static void write_event(struct event_ring *ring, struct handset_event event)
{
	struct handset_event *slot = &ring->events[ring->next];

	ring->next = ring->next + 1 < ring->capacity ? ring->next + 1 : 0;
	ring->sequence = ring->sequence == UINT32_MAX ? 1 : ring->sequence + 1;
	event_store_android_status(&event);
	event.sequence = 0;

	/* An exchange, so that the stores behind it cannot be seen before it. */
	__atomic_exchange_n(&slot->sequence, 0, __ATOMIC_ACQ_REL);
	*slot = event;
	__atomic_store_n(&slot->sequence, ring->sequence, __ATOMIC_RELEASE);
}

void event_ring_write(struct event_ring *ring, const struct handset_event *events, size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (events[i].type > 0)
			write_event(ring, events[i]);
}
