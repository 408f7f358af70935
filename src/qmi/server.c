#include <errno.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "qmi/outbox.h"
#include "qmi/transport.h"

#define PEERS_MAX 64
#define QUEUE_LIMIT (16 << 20)
/* A socket that sends to many cannot wait for room at one of them, so it tries again. */
#define RETRY_MIN_NS NS_PER_MS
#define RETRY_MAX_NS (128 * NS_PER_MS)

struct qmi_server {
	struct loop *loop;
	struct qmi_endpoint endpoint;
	const struct qmi_server_ops *ops;
	void *data;
	struct loop_io io;
	struct loop_timer reopen;
	struct list peers;
	size_t peer_count;
	uint8_t buffer[QMI_MESSAGE_MAX];
};

struct qmi_peer {
	struct list link;
	struct qmi_server *server;
	struct qmi_address address;
	struct qmi_outbox outbox;
	struct loop_timer retry;
	unsigned int failures;
	struct loop_task departure;
	void *data;
};

static void peer_free(struct qmi_peer *peer)
{
	peer->server->peer_count--;
	list_remove(&peer->link);
	loop_timer_stop(&peer->retry);
	loop_task_cancel(&peer->departure);
	outbox_clear(&peer->outbox);
	free(peer);
}

static void peer_left(struct qmi_peer *peer)
{
	struct qmi_server *server = peer->server;

	if (server->ops->left)
		server->ops->left(server->data, peer);
	peer_free(peer);
}

static void handle_departure(struct loop_task *task)
{
	peer_left(container_of(task, struct qmi_peer, departure));
}

static int send_now(struct qmi_outbox *outbox, const void *bytes, size_t length)
{
	struct qmi_peer *peer = container_of(outbox, struct qmi_peer, outbox);

	if (sendto(peer->server->io.fd, bytes, length, 0, &peer->address.any,
		   peer->address.length) >= 0) {
		peer->failures = 0;
		return 0;
	}
	if (errno == EAGAIN || errno == ENOSPC || errno == ENOBUFS || errno == EINTR)
		return -EAGAIN;
	if (errno == EMSGSIZE) {
		log_limited("dropped a datagram of %zu bytes: too large for the socket", length);
		return 0;
	}
	loop_task_queue(peer->server->loop, &peer->departure, handle_departure);
	return -ENOTCONN;
}

static void send_queued(struct loop_timer *timer)
{
	struct qmi_peer *peer = container_of(timer, struct qmi_peer, retry);

	if (!outbox_drain(&peer->outbox, send_now) && !outbox_empty(&peer->outbox))
		loop_timer_start(peer->server->loop, timer,
				 backoff_next(&peer->failures, RETRY_MIN_NS, RETRY_MAX_NS),
				 send_queued);
}

int qmi_peer_send(struct qmi_peer *peer, const void *bytes, size_t length)
{
	int error = outbox_post(&peer->outbox, send_now, bytes, length);

	if (!outbox_empty(&peer->outbox) && !loop_timer_active(&peer->retry))
		loop_timer_start(peer->server->loop, &peer->retry,
				 backoff_next(&peer->failures, RETRY_MIN_NS, RETRY_MAX_NS),
				 send_queued);
	return error;
}

void qmi_peer_set_data(struct qmi_peer *peer, void *data)
{
	peer->data = data;
}

void *qmi_peer_data(const struct qmi_peer *peer)
{
	return peer->data;
}

static bool same_address(const struct qmi_address *a, const struct qmi_address *b)
{
	if (a->any.sa_family == QRTR_FAMILY)
		return a->qrtr.node == b->qrtr.node && a->qrtr.port == b->qrtr.port;
	return a->length == b->length && !memcmp(&a->local, &b->local, a->length);
}

static struct qmi_peer *peer_find_or_add(struct qmi_server *server, const struct qmi_address *from)
{
	struct qmi_peer *peer;

	list_for_each(peer, &server->peers, link)
		if (same_address(&peer->address, from))
			return peer;

	/* Nothing tells a Unix server of a client that left while it was owed no message. */
	list_for_each_safe(peer, &server->peers, link)
		if (server->endpoint.path && !qmi_local_is_bound(&peer->address))
			peer_left(peer);

	peer = server->peer_count < PEERS_MAX ? malloc(sizeof(*peer)) : NULL;
	if (!peer) {
		log_limited("QMI service %u: ignoring a client beyond the first %d",
			    server->endpoint.service, PEERS_MAX);
		return NULL;
	}
	*peer = (struct qmi_peer){ .server = server, .address = *from };
	outbox_init(&peer->outbox, QUEUE_LIMIT);
	list_append(&server->peers, &peer->link);
	server->peer_count++;
	return peer;
}

static void handle_control(struct qmi_server *server, size_t length)
{
	struct qrtr_control packet;
	struct qmi_peer *peer;

	if (qrtr_control_parse(server->buffer, length, &packet) < 0)
		return;
	list_for_each_safe(peer, &server->peers, link)
		if (peer->address.qrtr.node == packet.node &&
		    (packet.command == QRTR_BYE ||
		     (packet.command == QRTR_DEL_CLIENT && peer->address.qrtr.port == packet.port)))
			peer_left(peer);
}

static int announce(struct qmi_server *server);

static void announce_again(struct loop_timer *timer)
{
	struct qmi_server *server = container_of(timer, struct qmi_server, reopen);

	if (announce(server) < 0)
		loop_timer_start(server->loop, timer, NS_PER_S, announce_again);
}

/* The name service restarted, and has forgotten this server. */
static void handle_reset(struct qmi_server *server)
{
	struct qmi_peer *peer;

	list_for_each_safe(peer, &server->peers, link)
		peer_left(peer);
	loop_io_close(&server->io);
	announce_again(&server->reopen);
}

static void receive_request(struct loop_io *io, uint32_t events)
{
	struct qmi_server *server = container_of(io, struct qmi_server, io);
	struct qmi_address from = { .length = sizeof(from.local) };
	ssize_t length = recvfrom(io->fd, server->buffer, sizeof(server->buffer), MSG_TRUNC,
				  &from.any, &from.length);
	struct qmi_message message;
	struct qmi_peer *peer;

	from.length = MIN(from.length, (socklen_t)sizeof(from.local));
	if (length < 0) {
		if (errno == ENETRESET)
			handle_reset(server);
	} else if (from.length <= sizeof(sa_family_t)) {
		log_limited("cannot answer a client whose socket is not bound to an address");
	} else if (!server->endpoint.path && from.qrtr.port == QRTR_CONTROL_PORT) {
		handle_control(server, (size_t)length);
	} else if (qmi_datagram_parse(&server->endpoint, server->buffer, (size_t)length,
				      &message) &&
		   (peer = peer_find_or_add(server, &from))) {
		server->ops->received(server->data, peer, &message);
	}
}

static int announce(struct qmi_server *server)
{
	int fd = qmi_transport_for(&server->endpoint)->serve(&server->endpoint);

	if (fd < 0)
		return fd;
	qmi_socket_enlarge(fd);

	int error = loop_io_start(server->loop, &server->io, fd, EPOLLIN, receive_request);

	if (error)
		close(fd);
	return error;
}

int qmi_server_open(struct loop *loop, const struct qmi_endpoint *endpoint,
		    const struct qmi_server_ops *ops, void *data, struct qmi_server **server)
{
	autofree struct qmi_server *opened = calloc(1, sizeof(*opened));

	if (!opened)
		return log_fail(-ENOMEM, "out of memory");
	opened->loop = loop;
	opened->endpoint = *endpoint;
	opened->ops = ops;
	opened->data = data;
	list_init(&opened->peers);

	int error = announce(opened);

	if (error)
		return qmi_open_failed(endpoint, error);
	*server = take_pointer(opened);
	return 0;
}

void qmi_server_close(struct qmi_server *server)
{
	struct qmi_peer *peer;

	if (!server)
		return;
	list_for_each_safe(peer, &server->peers, link)
		peer_free(peer);
	if (server->endpoint.path)
		unlink(server->endpoint.path);
	loop_timer_stop(&server->reopen);
	loop_io_close(&server->io);
	free(server);
}
