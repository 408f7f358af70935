#include "modem/rild/connection.h"

#include <errno.h>
#include <sys/socket.h>

#include "base/cleanup.h"
#include "base/log.h"

/* Unsent bytes at which requests stop being read, and at which the client is dropped. */
#define BACKLOG_PAUSE (32 * 1024)
#define BACKLOG_MAX (256 * 1024)

/* A longer frame is taken for a stream that has lost its framing. */
#define SKIP_MAX (1024 * 1024)
#define REQUEST_HEADER_SIZE 8

static void drop_backlog(struct rild_connection *connection)
{
	free(take_pointer(connection->backlog));
	connection->backlog_length = 0;
}

/* What the client has sent is still read, as it may hold the acknowledgement of an SMS. */
static void stop_writing(struct rild_connection *connection)
{
	connection->deaf = true;
	drop_backlog(connection);
	shutdown(connection->io.fd, SHUT_RDWR);
}

static void update_events(struct rild_connection *connection)
{
	size_t backlog = connection->backlog_length;

	loop_io_set_events(&connection->io,
			   (backlog ? EPOLLOUT : 0) | (backlog < BACKLOG_PAUSE ? EPOLLIN : 0));
}

/* Returns how many of the bytes are dealt with. */
static size_t write_some(struct rild_connection *connection, const uint8_t *bytes, size_t length)
{
	ssize_t sent = send(connection->io.fd, bytes, length, MSG_NOSIGNAL);

	if (sent < 0 && errno != EAGAIN && errno != EINTR)
		stop_writing(connection);
	return (size_t)MAX(sent, 0);
}

static void add_to_backlog(struct rild_connection *connection, const uint8_t *bytes, size_t length)
{
	if (!connection->backlog)
		connection->backlog = malloc(BACKLOG_MAX);
	if (!connection->backlog || length > BACKLOG_MAX - connection->backlog_length) {
		log_limited("dropping the client: it has left %zu bytes unread",
			    connection->backlog_length);
		stop_writing(connection);
		return;
	}
	memcpy(connection->backlog + connection->backlog_length, bytes, length);
	connection->backlog_length += length;
}

static void send_locked(struct rild_connection *connection, const uint8_t *bytes, size_t length)
{
	size_t sent = connection->backlog_length ? 0 : write_some(connection, bytes, length);

	if (sent < length && !connection->deaf)
		add_to_backlog(connection, bytes + sent, length - sent);
	update_events(connection);
}

bool connection_send(struct rild_connection *connection, unsigned int client,
		     const struct writer *frames)
{
	pthread_mutex_lock(&connection->lock);

	bool present = loop_io_active(&connection->io) && !connection->deaf &&
		       (client == CONNECTION_ANY_CLIENT || client == connection->client);

	if (present) {
		send_locked(connection, frames->data, frames->length);
		present = !connection->deaf;
	}
	pthread_mutex_unlock(&connection->lock);
	return present;
}

static void send_backlog(struct rild_connection *connection)
{
	pthread_mutex_lock(&connection->lock);

	size_t length = connection->backlog_length;
	size_t sent = length ? write_some(connection, connection->backlog, length) : 0;

	if (sent == length) {
		drop_backlog(connection);
	} else if (sent) {
		memmove(connection->backlog, connection->backlog + sent, length - sent);
		connection->backlog_length -= sent;
	}
	update_events(connection);
	pthread_mutex_unlock(&connection->lock);
}

/* 1 if it took something off `in`, 0 if more must arrive first, or -EMSGSIZE. */
static int take_frame(struct rild_connection *connection, struct reader *in)
{
	size_t skipped = MIN(connection->skip_length, reader_left(in));

	reader_bytes(in, skipped);
	connection->skip_length -= skipped;

	struct reader frame = *in;
	uint32_t length = reader_be32(&frame);
	bool whole = length <= RIL_REQUEST_MAX;
	struct reader body = reader_slice(&frame, whole ? length : REQUEST_HEADER_SIZE);

	if (!reader_ok(&frame))
		return 0;
	*in = frame;
	connection->received(connection, &body, whole);
	if (length > SKIP_MAX) {
		log_limited("dropping the client: it announces a request of %lu bytes\n"
			    "A frame begins with its length in 4 bytes, most significant first.",
			    (unsigned long)length);
		return -EMSGSIZE;
	}
	connection->skip_length = whole ? 0 : length - REQUEST_HEADER_SIZE;
	return 1;
}

/* One read in each round of the loop, so that a flood starves nothing else. */
static bool receive(struct rild_connection *connection)
{
	size_t length = connection->input_length;
	ssize_t got = recv(connection->io.fd, connection->input + length,
			   sizeof(connection->input) - length, 0);
	int result;

	if (got <= 0)
		return got < 0 && (errno == EAGAIN || errno == EINTR);
	length += (size_t)got;

	struct reader in = reader_from(connection->input, length);

	while ((result = take_frame(connection, &in)) > 0)
		;
	memmove(connection->input, in.at, in.left);
	memset(connection->input + in.left, 0, length - in.left); /* it may have held a PIN */
	connection->input_length = in.left;
	return result == 0;
}

static void on_ready(struct loop_io *io, uint32_t events)
{
	struct rild_connection *connection = container_of(io, struct rild_connection, io);

	if (events & EPOLLOUT)
		send_backlog(connection);
	if ((events & ~(uint32_t)EPOLLOUT) && !receive(connection)) {
		connection_close(connection);
		connection->closed(connection);
	}
}

int connection_open(struct rild_connection *connection, struct loop *loop, int fd,
		    const struct writer *greeting)
{
	connection->input_length = connection->skip_length = 0;
	pthread_mutex_lock(&connection->lock);

	int error = loop_io_start(loop, &connection->io, fd, EPOLLIN, on_ready);

	if (error) {
		close(fd);
	} else {
		connection->client = connection->client % UINT32_MAX + 1;
		connection->deaf = false;
		send_locked(connection, greeting->data, greeting->length);
	}
	pthread_mutex_unlock(&connection->lock);
	return error;
}

void connection_close(struct rild_connection *connection)
{
	pthread_mutex_lock(&connection->lock);
	loop_io_close(&connection->io);
	drop_backlog(connection);
	pthread_mutex_unlock(&connection->lock);
}
