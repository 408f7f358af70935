#include "qmi/outbox.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

struct datagram {
	struct list link;
	size_t length;
	uint8_t bytes[];
};

void outbox_init(struct qmi_outbox *outbox, size_t limit)
{
	*outbox = (struct qmi_outbox){ .limit = limit };
	list_init(&outbox->datagrams);
}

static void discard(struct qmi_outbox *outbox, struct datagram *datagram)
{
	outbox->bytes -= sizeof(*datagram) + datagram->length;
	list_remove(&datagram->link);
	free(datagram);
}

void outbox_clear(struct qmi_outbox *outbox)
{
	struct datagram *datagram;

	list_for_each_safe(datagram, &outbox->datagrams, link)
		discard(outbox, datagram);
}

int outbox_post(struct qmi_outbox *outbox, outbox_send_fn send, const void *bytes, size_t length)
{
	int error = outbox_empty(outbox) ? send(outbox, bytes, length) : -EAGAIN;

	if (error != -EAGAIN)
		return error;

	size_t size = sizeof(struct datagram) + length;
	struct datagram *datagram = size <= outbox->limit - outbox->bytes ? malloc(size) : NULL;

	if (!datagram)
		return -ENOBUFS;
	datagram->length = length;
	memcpy(datagram->bytes, bytes, length);
	list_append(&outbox->datagrams, &datagram->link);
	outbox->bytes += size;
	return 0;
}

int outbox_drain(struct qmi_outbox *outbox, outbox_send_fn send)
{
	struct datagram *datagram;

	list_for_each_safe(datagram, &outbox->datagrams, link) {
		int error = send(outbox, datagram->bytes, datagram->length);

		if (error)
			return error == -EAGAIN ? 0 : error;
		discard(outbox, datagram);
	}
	return 0;
}
