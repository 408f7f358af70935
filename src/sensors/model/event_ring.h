/* The writing end of a direct channel's shared memory, in Android's format. */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

struct event_ring {
	struct handset_event *events; /* only ever written: its reader is not trusted */
	size_t capacity, next;
	uint32_t sequence;
};

/* Maps `size` bytes of a descriptor, and zeroes them if `clear`. */
int event_ring_map(struct event_ring *ring, int fd, size_t size, bool clear);
void event_ring_unmap(struct event_ring *ring);

/* Writes the samples among the events. */
void event_ring_write(struct event_ring *ring, const struct handset_event *events, size_t count);
