/* One client's control socket: requests in, replies out, and the end of a client that misbehaves.
 */
#include "sensors/frontends/socket/connection.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"

/* 10,000 plain requests a second. A client that asks for more waits; it is not refused. */
#define WINDOW_NS (100 * NS_PER_MS)
#define WINDOW_BUDGET 1000

int connection_reply(int fd, int result, const struct socket_call *call)
{
	struct reply reply = { result, PROTOCOL_VERSION };
	struct iovec parts[] = { { &reply, sizeof(reply) },
				 { (void *)call->answer, call->answer_length } };
	struct msghdr message = { .msg_iov = parts, .msg_iovlen = ARRAY_SIZE(parts) };
	_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(int))] = { 0 };

	if (call->fd >= 0) {
		message.msg_control = control;
		message.msg_controllen = sizeof(control);

		struct cmsghdr *header = CMSG_FIRSTHDR(&message);

		header->cmsg_len = CMSG_LEN(sizeof(int));
		header->cmsg_level = SOL_SOCKET;
		header->cmsg_type = SCM_RIGHTS;
		memcpy(CMSG_DATA(header), &call->fd, sizeof(int));
	}
	return sendmsg(fd, &message, MSG_DONTWAIT | MSG_NOSIGNAL) < 0 ? -errno : 0;
}

static void drop(struct socket_connection *connection, const char *cause)
{
	log_limited("client fault: dropping pid %d: %s", connection->peer.pid, cause);
	connection_free(connection);
}

static void resume_reading(struct loop_timer *timer)
{
	loop_io_set_events(&container_of(timer, struct socket_connection, resume)->io, EPOLLIN);
}

static void throttle(struct socket_connection *connection, unsigned int cost)
{
	int64_t now_ns = clock_now_ns();

	if (now_ns >= connection->window_end_ns) {
		connection->window_end_ns = now_ns + WINDOW_NS;
		connection->window_cost = 0;
	}
	connection->window_cost += cost;
	if (connection->window_cost < WINDOW_BUDGET)
		return;
	loop_io_set_events(&connection->io, 0);
	loop_timer_start_at(connection_loop(connection), &connection->resume,
			    connection->window_end_ns, resume_reading);
}

static void serve(struct socket_call *call)
{
	struct socket_connection *connection = call->connection;
	int result = request_handle(call), error = 0;

	if (call->request->kind != REQUEST_ACKNOWLEDGE || result < 0)
		error = connection_reply(connection->io.fd, result, call);
	close_fd(&call->fd);
	free(call->allocated);

	if (result == -EBADMSG)
		drop(connection, "its request is malformed");
	else if (error == -EAGAIN)
		drop(connection, "it does not read its replies");
	else if (error || !connection->client)
		connection_free(connection);
	else
		throttle(connection, request_cost(call->request));
}

/* One request a round, so that a flood takes turns with everybody else. */
static void read_request(struct loop_io *io, uint32_t events)
{
	struct socket_connection *connection = container_of(io, struct socket_connection, io);
	struct {
		struct request request;
		struct handset_event payload[PROTOCOL_MAX_EVENTS];
	} packet;
	ssize_t length = recv(io->fd, &packet, sizeof(packet), MSG_DONTWAIT | MSG_TRUNC);

	if (length < 0 && (errno == EAGAIN || errno == EINTR))
		return;
	if (length <= 0)
		connection_free(connection);
	else if ((size_t)length < sizeof(packet.request))
		drop(connection, "its request is truncated");
	else if ((size_t)length > sizeof(packet))
		drop(connection, "its request is oversized");
	else
		serve(&(struct socket_call){ connection, &packet.request, packet.payload,
					     (size_t)length - sizeof(packet.request), .fd = -1 });
}

int connection_new(struct socket_server *server, int fd, const struct ucred *peer)
{
	struct socket_connection *connection = calloc(1, sizeof(*connection));

	if (!connection)
		return -ENOMEM;

	int error =
		loop_io_start(hub_loop(server->hub), &connection->io, fd, EPOLLIN, read_request);

	if (error) {
		free(connection);
		return error;
	}
	connection->server = server;
	connection->peer = *peer;
	list_append(&server->connections, &connection->link);
	return 0;
}

void connection_free(struct socket_connection *connection)
{
	struct socket_server *server = connection->server;

	for (size_t i = 0; i < PROTOCOL_MAX_CHANNELS; i++)
		direct_channel_close(&connection->channels[i]);
	client_free(take_pointer(connection->client));
	outbox_close(connection);
	if (server->injector == connection) {
		server->injector = NULL;
		hub_set_injection(server->hub, false);
	}
	loop_timer_stop(&connection->resume);
	loop_io_close(&connection->io);
	list_remove(&connection->link);
	free(connection->dump);
	free(connection);
}

size_t connection_memory(const struct socket_connection *connection)
{
	size_t events = connection->client ? event_queue_capacity(connection->outbox.queue) : 0;

	for (size_t i = 0; i < PROTOCOL_MAX_CHANNELS; i++)
		events += connection->channels[i].ring.capacity;
	return events * sizeof(struct handset_event) + connection->dump_length;
}

void connection_dump(const struct socket_connection *connection, FILE *out)
{
	const struct socket_outbox *outbox = &connection->outbox;

	if (!connection->client)
		return;
	fprintf(out, "  %s | pid %d | uid %u | %s | queue %zu of %zu | socket buffer %d bytes\n",
		connection->name, connection->peer.pid, connection->peer.uid,
		connection->server->injector == connection ? "injecting" : "normal",
		event_queue_length(outbox->queue), event_queue_capacity(outbox->queue),
		outbox->socket_bytes);
	fprintf(out, "    events received %" PRIu64 " | sent %" PRIu64 " | dropped %" PRIu64 "\n",
		outbox->received, outbox->sent, event_queue_dropped(outbox->queue));
	fprintf(out,
		"    acknowledgements needed %" PRIu64 " | received %" PRIu64 " | pending %" PRIu64
		"\n",
		outbox->acks_needed, outbox->acks_received, outbox->acks_pending);
	client_dump(connection->client, out);

	for (size_t i = 0; i < PROTOCOL_MAX_CHANNELS; i++) {
		const struct direct_channel *channel = &connection->channels[i];

		if (!channel->client)
			continue;
		fprintf(out, "  direct channel %zu of pid %d | %zu events | written %" PRIu32 "\n",
			i + 1, connection->peer.pid, channel->ring.capacity,
			channel->ring.sequence);
		client_dump(channel->client, out);
	}
}
