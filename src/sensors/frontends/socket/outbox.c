/* A connection's events: queued, sent when due, and for wake-up sensors acknowledged. */
#include <errno.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/frontends/socket/connection.h"

#define QUEUE_MIN_EVENTS 1024
#define QUEUE_MAX_EVENTS 65536
#define SOCKET_MIN_BYTES (32 << 10)
#define SOCKET_MAX_BYTES (192 << 10)

static void update_wake_lock(struct socket_connection *connection);

static void silence_expired(struct loop_timer *timer)
{
	struct socket_connection *connection =
		container_of(timer, struct socket_connection, outbox.silence);

	log_limited("client fault: %s (pid %d) did not acknowledge its wake-up events in 5 s",
		    connection->name, connection->peer.pid);
	connection->outbox.acks_overdue += connection->outbox.acks_pending;
	connection->outbox.acks_pending = 0;
	connection->outbox.wake_up_queued = false;
	update_wake_lock(connection);
}

static void update_wake_lock(struct socket_connection *connection)
{
	struct socket_outbox *outbox = &connection->outbox;

	if (!outbox->acks_pending && !outbox->wake_up_queued) {
		loop_timer_stop(&outbox->silence);
		wake_lock_release(&connection->server->wake_lock, &outbox->awake);
	} else if (!loop_timer_active(&outbox->silence)) {
		wake_lock_hold(&connection->server->wake_lock, &outbox->awake);
		loop_timer_start(connection_loop(connection), &outbox->silence,
				 WAKE_LOCK_TIMEOUT_NS, silence_expired);
	}
}

void outbox_acknowledge(struct socket_connection *connection, uint32_t count)
{
	struct socket_outbox *outbox = &connection->outbox;
	uint64_t late = MIN(count, outbox->acks_overdue);
	uint64_t accepted = MIN(count - late, outbox->acks_pending);

	outbox->acks_received += late + accepted;
	outbox->acks_overdue -= late;
	outbox->acks_pending -= accepted;
	if (accepted)
		loop_timer_stop(&outbox->silence);
	update_wake_lock(connection);
}

static void count_sent(struct socket_outbox *outbox, const struct handset_event *events,
		       size_t count)
{
	outbox->sent += count;
	for (size_t i = 0; outbox->wake_up_queued && i < count; i++) {
		outbox->acks_needed += events[i].flags & HANDSET_FLAG_WAKE_UP;
		outbox->acks_pending += events[i].flags & HANDSET_FLAG_WAKE_UP;
	}
}

static void send_queued(struct socket_connection *connection)
{
	struct socket_outbox *outbox = &connection->outbox;
	const struct handset_event *events;
	size_t count;

	loop_timer_stop(&outbox->send_later);
	while ((count = event_queue_peek(outbox->queue, &events))) {
		count = MIN(count, PROTOCOL_MAX_EVENTS);
		if (send(outbox->io.fd, events, count * sizeof(*events),
			 MSG_DONTWAIT | MSG_NOSIGNAL) < 0) {
			/* After any other error the hang-up of the control socket ends the
			 * connection. */
			if (errno != EAGAIN && errno != ENOBUFS && errno != ENOMEM)
				shutdown(connection->io.fd, SHUT_RDWR);
			break;
		}
		count_sent(outbox, events, count);
		event_queue_consume(outbox->queue, count);
	}
	loop_io_set_events(&outbox->io, count ? EPOLLOUT : 0);
	outbox->wake_up_queued &= count > 0;
	if (outbox->awake)
		update_wake_lock(connection);
}

static void socket_ready(struct loop_io *io, uint32_t events)
{
	struct socket_connection *connection =
		container_of(io, struct socket_connection, outbox.io);

	if (events & (EPOLLHUP | EPOLLERR))
		connection_free(connection);
	else
		send_queued(connection);
}

static void send_now(struct loop_task *task)
{
	send_queued(container_of(task, struct socket_connection, outbox.send_now));
}

void outbox_send_soon(struct socket_connection *connection)
{
	loop_task_queue(connection_loop(connection), &connection->outbox.send_now, send_now);
}

static void send_later(struct loop_timer *timer)
{
	send_queued(container_of(timer, struct socket_connection, outbox.send_later));
}

/* What the hardware does not batch waits here, so that at least the client sleeps. */
static void schedule_send(struct socket_connection *connection, const struct handset_event *event)
{
	struct socket_outbox *outbox = &connection->outbox;
	int64_t spare_ns =
		event->type > 0 ? client_spare_latency_ns(connection->client, event->sensor) : 0;

	if (!spare_ns) {
		outbox_send_soon(connection);
		return;
	}

	/* A twentieth early, as a timer is always a little late. */
	int64_t deadline_ns = clock_now_ns() + spare_ns - spare_ns / 20;

	if (!loop_timer_active(&outbox->send_later) || deadline_ns < outbox->send_later.deadline_ns)
		loop_timer_start_at(connection_loop(connection), &outbox->send_later, deadline_ns,
				    send_later);
}

static bool is_behind(const struct socket_outbox *outbox)
{
	return outbox->io.events & EPOLLOUT;
}

void outbox_deliver(void *data, const struct handset_event *events, size_t count)
{
	struct socket_connection *connection = data;
	struct socket_outbox *outbox = &connection->outbox;
	size_t high_water = event_queue_capacity(outbox->queue) - 2 * PROTOCOL_MAX_EVENTS;

	outbox->received += count;
	for (size_t done = 0, piece; done < count; done += piece) {
		piece = MIN(count - done, PROTOCOL_MAX_EVENTS);
		event_queue_push(outbox->queue, events + done, piece);
		if (events->flags & HANDSET_FLAG_WAKE_UP) {
			outbox->wake_up_queued = true;
			update_wake_lock(connection);
		}
		if (event_queue_length(outbox->queue) >= high_water && !is_behind(outbox))
			send_queued(connection);
	}
	if (!is_behind(outbox))
		schedule_send(connection, events);
}

/*
 * What the kernel holds cannot be dropped in favour of newer samples, so the socket is small unless
 * the client asks for batches. The kernel doubles the figure, for its own overhead.
 */
static void size_socket(struct socket_outbox *outbox)
{
	size_t batch_bytes = (event_queue_capacity(outbox->queue) - QUEUE_MIN_EVENTS) *
			     sizeof(struct handset_event);

	outbox->socket_bytes = (int)CLAMP(batch_bytes, SOCKET_MIN_BYTES, SOCKET_MAX_BYTES);
	setsockopt(outbox->io.fd, SOL_SOCKET, SO_SNDBUF, &outbox->socket_bytes, sizeof(int));
}

int outbox_make_room(struct socket_connection *connection)
{
	struct event_queue *queue = connection->outbox.queue;
	size_t capacity = event_queue_capacity(queue);
	size_t wanted =
		MIN(QUEUE_MIN_EVENTS + client_burst_events(connection->client), QUEUE_MAX_EVENTS);

	if (wanted <= capacity)
		return 0;
	if (!user_has_memory(connection->server, connection->peer.uid,
			     (wanted - capacity) * sizeof(struct handset_event)))
		return -EDQUOT;

	int error = event_queue_grow(queue, wanted);

	size_socket(&connection->outbox);
	return error;
}

int outbox_open(struct socket_connection *connection)
{
	struct socket_outbox *outbox = &connection->outbox;
	int ends[2];

	if (!user_has_memory(connection->server, connection->peer.uid,
			     QUEUE_MIN_EVENTS * sizeof(struct handset_event)))
		return -EDQUOT;
	outbox->queue = event_queue_new(QUEUE_MIN_EVENTS);
	if (!outbox->queue)
		return -ENOMEM;
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
		return -errno;

	autoclose int ours = ends[0];
	autoclose int theirs = ends[1];

	shutdown(ours, SHUT_RD);

	int error = loop_io_start(connection_loop(connection), &outbox->io, ours, 0, socket_ready);

	if (error)
		return error;
	take_fd(&ours);
	size_socket(outbox);
	return take_fd(&theirs);
}

void outbox_close(struct socket_connection *connection)
{
	struct socket_outbox *outbox = &connection->outbox;

	loop_task_cancel(&outbox->send_now);
	loop_timer_stop(&outbox->send_later);
	loop_timer_stop(&outbox->silence);
	wake_lock_release(&connection->server->wake_lock, &outbox->awake);
	loop_io_close(&outbox->io);
	event_queue_free(outbox->queue);
}
