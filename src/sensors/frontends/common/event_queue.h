/*
 * Events that wait for a reader. When it is full the oldest samples go, and the reader is told how
 * many; notices survive, and so does the newest lost event of each sensor that is not continuous.
 */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

struct event_queue;

/* NULL: no memory. Pages are touched only as the queue fills. */
struct event_queue *event_queue_new(size_t capacity);
void event_queue_free(struct event_queue *queue);

/* Keeps what is queued. */
int event_queue_grow(struct event_queue *queue, size_t capacity);

size_t event_queue_capacity(const struct event_queue *queue);
size_t event_queue_length(const struct event_queue *queue);
uint64_t event_queue_dropped(const struct event_queue *queue);

void event_queue_push(struct event_queue *queue, const struct handset_event *events, size_t count);

/* The next events in one piece, or 0. They stay queued until consumed, which is due before a push.
 */
size_t event_queue_peek(struct event_queue *queue, const struct handset_event **events);
void event_queue_consume(struct event_queue *queue, size_t count);

/* Forgets the samples of one sensor or, with handle 0, of all. Notices stay. */
void event_queue_discard(struct event_queue *queue, int32_t handle);
