/* Datagrams that a socket could not take yet, oldest first. Private to the link. */
#pragma once

#include "base/list.h"

struct qmi_outbox {
	struct list datagrams;
	size_t bytes, limit;
};

/* Sends one datagram: 0 or a negative errno, which is -EAGAIN if it may work later. */
typedef int (*outbox_send_fn)(struct qmi_outbox *outbox, const void *bytes, size_t length);

void outbox_init(struct qmi_outbox *outbox, size_t limit);
void outbox_clear(struct qmi_outbox *outbox);

static inline bool outbox_empty(const struct qmi_outbox *outbox)
{
	return list_empty(&outbox->datagrams);
}

/* Sends at once if nothing waits, else keeps a copy. 0, -ENOBUFS or an error of `send`. */
int outbox_post(struct qmi_outbox *outbox, outbox_send_fn send, const void *bytes, size_t length);

/* Sends what can go. 0 or an error of `send`, but never -EAGAIN. */
int outbox_drain(struct qmi_outbox *outbox, outbox_send_fn send);
