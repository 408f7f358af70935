#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "qmi/outbox.h"
#include "qmi/transport.h"

#define QUEUE_LIMIT (1 << 20)
#define WINDOW_MAX 8
/* A service that answers none of its requests may just be slow, or its answers were dropped. */
#define WINDOW_PATIENCE_NS (5 * NS_PER_S)
/* For a socket that is full without a way to say when that ends. */
#define SEND_AGAIN_NS (10 * NS_PER_MS)
/* Keeps a service that is announced but unreachable from spinning the loop. */
#define LOOK_AGAIN_NS (50 * NS_PER_MS)
#define LOOK_AFTER_FAILURE_NS (2 * NS_PER_S)

#define LONG_MESSAGE_BYTES 512
#define MESSAGES_PER_ROUND 16

struct qmi_client {
	bool *closed; /* while messages are handed over, so that the receiver may close it */
	struct qmi_watch watch;
	const struct qmi_transport *transport;
	const struct qmi_client_ops *ops;
	void *data;
	bool looked;   /* `arrived` or `missing` was called */
	bool answered; /* since it arrived */

	struct loop_io io;
	struct loop_timer look, resume;
	struct loop_task failure;
	struct qmi_outbox outbox;
	bool socket_full;
	uint16_t unanswered[WINDOW_MAX]; /* transactions sent since the latest one answered */
	unsigned int unanswered_count;
	uint8_t buffer[QMI_MESSAGE_MAX];
};

static void disconnect(struct qmi_client *client)
{
	client->transport->watch_stop(&client->watch);
	loop_io_close(&client->io);
	loop_timer_stop(&client->look);
	loop_timer_stop(&client->resume);
	loop_task_cancel(&client->failure);
	outbox_clear(&client->outbox);
	client->unanswered_count = 0;
	client->socket_full = client->answered = false;
}

static void look_again(struct loop_timer *timer);

static void look_failed(struct qmi_watch *watch, int error)
{
	struct qmi_client *client = container_of(watch, struct qmi_client, watch);

	log_limited("cannot look for QMI service %u: %s", watch->endpoint.service,
		    strerror(-error));
	disconnect(client);
	loop_timer_start(watch->loop, &client->look, LOOK_AFTER_FAILURE_NS, look_again);
}

static void look_again(struct loop_timer *timer)
{
	struct qmi_client *client = container_of(timer, struct qmi_client, look);
	int error = client->transport->watch_start(&client->watch);

	if (error)
		look_failed(&client->watch, error);
}

static void start_over(struct qmi_watch *watch)
{
	struct qmi_client *client = container_of(watch, struct qmi_client, watch);
	bool had_arrived = loop_io_active(&client->io);
	int64_t delay_ns = client->answered ? 0 : LOOK_AGAIN_NS;

	disconnect(client);
	loop_timer_start(watch->loop, &client->look, delay_ns, look_again);
	if (had_arrived)
		client->ops->lost(client->data);
}

static void handle_failure(struct loop_task *task)
{
	start_over(&container_of(task, struct qmi_client, failure)->watch);
}

static bool window_full(const struct qmi_client *client)
{
	return client->transport->window && client->unanswered_count == client->transport->window;
}

/* Requests are read in order, so an answer also vouches for all that were sent before. */
static void window_advance(struct qmi_client *client, uint16_t transaction)
{
	for (unsigned int i = 0; i < client->unanswered_count; i++) {
		if (client->unanswered[i] != transaction)
			continue;
		client->unanswered_count -= i + 1;
		memmove(client->unanswered, client->unanswered + i + 1,
			client->unanswered_count * sizeof(transaction));
		loop_timer_stop(&client->resume);
		return;
	}
}

static int send_now(struct qmi_outbox *outbox, const void *bytes, size_t length)
{
	struct qmi_client *client = container_of(outbox, struct qmi_client, outbox);

	client->socket_full = false;
	if (window_full(client))
		return -EAGAIN;

	/* QRTR refuses MSG_NOSIGNAL, and no datagram socket raises the signal. */
	if (send(client->io.fd, bytes, length, 0) < 0) {
		client->socket_full = errno == EAGAIN;
		if (errno == EAGAIN || errno == ENOSPC || errno == EINTR)
			return -EAGAIN;
		log_limited("QMI service %u: cannot send: %s", client->watch.endpoint.service,
			    strerror(errno));
		return -ENOTCONN;
	}
	if (client->transport->window)
		client->unanswered[client->unanswered_count++] =
			get_le16((const uint8_t *)bytes + 1);
	return 0;
}

static void resume_sending(struct loop_timer *timer);

/* Arranges for whatever lets the rest of the queue go. */
static void after_sending(struct qmi_client *client, int error)
{
	struct loop *loop = client->watch.loop;

	if (error == -ENOTCONN) {
		loop_task_queue(loop, &client->failure, handle_failure);
		return;
	}
	loop_io_set_events(&client->io, EPOLLIN | (client->socket_full ? EPOLLOUT : 0));
	if (outbox_empty(&client->outbox) || client->socket_full)
		loop_timer_stop(&client->resume);
	else if (!loop_timer_active(&client->resume))
		loop_timer_start(loop, &client->resume,
				 window_full(client) ? WINDOW_PATIENCE_NS : SEND_AGAIN_NS,
				 resume_sending);
}

static void send_queued(struct qmi_client *client)
{
	after_sending(client, outbox_drain(&client->outbox, send_now));
}

static void resume_sending(struct loop_timer *timer)
{
	struct qmi_client *client = container_of(timer, struct qmi_client, resume);

	if (window_full(client)) {
		log_limited("QMI service %u does not answer", client->watch.endpoint.service);
		window_advance(client, client->unanswered[0]);
	}
	send_queued(client);
}

int qmi_client_send(struct qmi_client *client, const void *bytes, size_t length)
{
	if (length < QMI_HEADER_SIZE || length > QMI_MESSAGE_MAX)
		return -EMSGSIZE;
	if (!loop_io_active(&client->io))
		return -ENOTCONN;

	int error = outbox_post(&client->outbox, send_now, bytes, length);

	after_sending(client, error);
	return error;
}

/* Returns the datagram's length, or a negative errno. The client may be gone by then. */
static ssize_t receive_message(struct qmi_client *client)
{
	struct qmi_message message;
	ssize_t length = client->transport->receive(&client->watch, client->io.fd, client->buffer,
						    sizeof(client->buffer));

	if (length < 0 && length != -EAGAIN && length != -EINTR)
		start_over(&client->watch);
	if (length < 0 ||
	    !qmi_datagram_parse(&client->watch.endpoint, client->buffer, (size_t)length, &message))
		return length;
	if (message.kind == QMI_RESPONSE) {
		client->answered = true;
		window_advance(client, message.transaction);
		send_queued(client);
	}
	client->ops->received(client->data, &message);
	return length;
}

/*
 * A long message is part of a FIFO being emptied, and more tend to follow: taken in one round, they
 * wake each reader once. After a short one, looking for more would only delay it.
 */
static void serve_socket(struct loop_io *io, uint32_t events)
{
	struct qmi_client *client = container_of(io, struct qmi_client, io);
	bool closed = false, more = true;

	if (events & EPOLLOUT)
		send_queued(client);

	client->closed = &closed;
	for (int taken = 0; more && taken < MESSAGES_PER_ROUND; taken++)
		more = receive_message(client) >= LONG_MESSAGE_BYTES && !closed &&
		       loop_io_active(io);
	if (!closed)
		client->closed = NULL;
}

static void service_found(struct qmi_watch *watch, int fd)
{
	struct qmi_client *client = container_of(watch, struct qmi_client, watch);
	int error = loop_io_start(watch->loop, &client->io, fd, EPOLLIN, serve_socket);

	if (error) {
		close(fd);
		look_failed(watch, error);
		return;
	}
	qmi_socket_enlarge(fd);
	client->looked = true;
	client->ops->arrived(client->data);
}

static void service_missing(struct qmi_watch *watch)
{
	struct qmi_client *client = container_of(watch, struct qmi_client, watch);
	bool first = !client->looked;

	client->looked = true;
	if (first && client->ops->missing)
		client->ops->missing(client->data);
}

int qmi_client_open(struct loop *loop, const struct qmi_endpoint *endpoint,
		    const struct qmi_client_ops *ops, void *data, struct qmi_client **client)
{
	autofree struct qmi_client *opened = calloc(1, sizeof(*opened));

	if (!opened)
		return log_fail(-ENOMEM, "out of memory");
	opened->watch = (struct qmi_watch){ loop,	*endpoint,  service_found, service_missing,
					    start_over, look_failed };
	opened->transport = qmi_transport_for(endpoint);
	opened->ops = ops;
	opened->data = data;
	outbox_init(&opened->outbox, QUEUE_LIMIT);

	int error = opened->transport->watch_start(&opened->watch);

	if (error) {
		qmi_client_close(take_pointer(opened));
		return qmi_open_failed(endpoint, error);
	}
	*client = take_pointer(opened);
	return 0;
}

void qmi_client_close(struct qmi_client *client)
{
	if (!client)
		return;
	if (client->closed)
		*client->closed = true;
	disconnect(client);
	path_watch_close(&client->watch.path);
	free(client);
}
