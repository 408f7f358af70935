#include "qmi/qrtr.h"

#include <errno.h>
#include <poll.h>

#include "base/cleanup.h"
#include "qmi/transport.h"

/*
 * The kernel asks for an acknowledgement with the 5th packet to a remote port, and sleeps at the
 * 11th until that comes, even on a non-blocking socket. An answer proves that its request was read,
 * so with 5 unanswered the count stays below 10.
 */
#define REQUEST_WINDOW 5

int qrtr_control_parse(const void *bytes, size_t length, struct qrtr_control *packet)
{
	struct reader in = reader_from(bytes, length);

	*packet = (struct qrtr_control){ .command = reader_le32(&in) };
	switch (packet->command) {
	case QRTR_NEW_SERVER:
	case QRTR_DEL_SERVER:
	case QRTR_NEW_LOOKUP:
	case QRTR_DEL_LOOKUP:
		packet->service = reader_le32(&in);
		packet->instance = reader_le32(&in);
		packet->version = packet->instance & 0xFF;
		packet->instance >>= 8;
		break;
	case QRTR_BYE:
	case QRTR_DEL_CLIENT:
		break;
	default:
		return -EBADMSG;
	}
	packet->node = reader_le32(&in);
	packet->port = reader_le32(&in);
	return length == QRTR_CONTROL_SIZE ? 0 : -EBADMSG;
}

static int open_socket(void)
{
	int fd = socket(QRTR_FAMILY, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	return fd < 0 ? -errno : fd;
}

/* A new socket that has told the name service of a lookup or a server. */
static int open_registered(enum qrtr_command command, const struct qmi_endpoint *endpoint)
{
	autoclose int fd = open_socket();
	struct qmi_address names = { .length = sizeof(names.qrtr) };
	uint8_t packet[QRTR_CONTROL_SIZE] = { 0 };

	if (fd < 0)
		return fd;
	if (getsockname(fd, &names.any, &names.length) < 0)
		return -errno;
	names.qrtr.port = QRTR_CONTROL_PORT;
	put_le32(packet, command);
	put_le32(packet + 4, endpoint->service);
	put_le32(packet + 8, endpoint->version ? endpoint->instance << 8 | endpoint->version : 0);
	if (sendto(fd, packet, sizeof(packet), 0, &names.any, names.length) < 0)
		return -errno;
	return take_fd(&fd);
}

static ssize_t receive_from(int fd, void *buffer, size_t size, struct qrtr_address *source)
{
	struct qmi_address from = { .length = sizeof(from.qrtr) };
	ssize_t length = recvfrom(fd, buffer, size, MSG_TRUNC, &from.any, &from.length);

	*source = from.qrtr;
	return length < 0 ? -errno : length;
}

int qrtr_lookup_open(const struct qmi_endpoint *endpoint)
{
	return open_registered(QRTR_NEW_LOOKUP, endpoint);
}

int qrtr_lookup_read(int fd, struct qrtr_control *packet)
{
	uint8_t bytes[QRTR_CONTROL_SIZE + 1];
	struct qrtr_address source;
	ssize_t length = receive_from(fd, bytes, sizeof(bytes), &source);

	if (length < 0)
		return (int)length;
	if (source.port != QRTR_CONTROL_PORT ||
	    qrtr_control_parse(bytes, MIN((size_t)length, sizeof(bytes)), packet) < 0)
		return -EAGAIN;
	return 0;
}

bool qrtr_ends_listing(const struct qrtr_control *packet)
{
	return packet->command == QRTR_NEW_SERVER && !packet->service && !packet->port;
}

int qrtr_probe(uint32_t service, int timeout_ms)
{
	return qrtr_probe_endpoint(&(struct qmi_endpoint){ service }, timeout_ms);
}

int qrtr_probe_endpoint(const struct qmi_endpoint *endpoint, int timeout_ms)
{
	int64_t deadline_ns = clock_now_ns() + timeout_ms * NS_PER_MS, left_ns;
	autoclose int fd = qrtr_lookup_open(endpoint);

	if (fd < 0)
		return fd;
	while ((left_ns = deadline_ns - clock_now_ns()) > 0) {
		struct qrtr_control packet;

		poll(&(struct pollfd){ fd, POLLIN }, 1, (int)(left_ns / NS_PER_MS) + 1);

		int error = qrtr_lookup_read(fd, &packet);

		if (error && error != -EAGAIN)
			return error;
		if (!error && packet.command == QRTR_NEW_SERVER)
			return !qrtr_ends_listing(&packet);
	}
	return -ETIMEDOUT;
}

/* Data gets a socket of its own, so that a full queue cannot swallow the news of a crash. */
static void connect_server(struct qmi_watch *watch, const struct qrtr_control *packet)
{
	struct qmi_address server = { .qrtr = { QRTR_FAMILY, 0, packet->node, packet->port } };
	autoclose int fd = open_socket();

	if (fd < 0 || connect(fd, &server.any, sizeof(server.qrtr)) < 0) {
		watch->failed(watch, fd < 0 ? fd : -errno);
		return;
	}
	watch->server = server.qrtr;
	watch->connected = true;
	watch->found(watch, take_fd(&fd));
}

static bool removes_server(const struct qmi_watch *watch, const struct qrtr_control *packet)
{
	return watch->connected && packet->command == QRTR_DEL_SERVER &&
	       packet->node == watch->server.node && packet->port == watch->server.port;
}

static void read_names(struct loop_io *io, uint32_t events)
{
	struct qmi_watch *watch = container_of(io, struct qmi_watch, changes);
	struct qrtr_control packet;
	int error = qrtr_lookup_read(io->fd, &packet);

	if (error == -EAGAIN)
		return;
	if (error || removes_server(watch, &packet))
		watch->ended(watch);
	else if (watch->connected)
		return;
	else if (qrtr_ends_listing(&packet))
		watch->missing(watch);
	else if (packet.command == QRTR_NEW_SERVER && packet.service == watch->endpoint.service)
		connect_server(watch, &packet);
}

static int watch_start(struct qmi_watch *watch)
{
	int fd = qrtr_lookup_open(&watch->endpoint);

	if (fd < 0)
		return fd;

	int error = loop_io_start(watch->loop, &watch->changes, fd, EPOLLIN, read_names);

	if (error)
		close(fd);
	return error;
}

static void watch_stop(struct qmi_watch *watch)
{
	loop_io_close(&watch->changes);
	watch->connected = false;
}

/* A connected QRTR socket still takes datagrams from anyone. */
static ssize_t receive(struct qmi_watch *watch, int fd, void *buffer, size_t size)
{
	struct qrtr_address source;
	ssize_t length = receive_from(fd, buffer, size, &source);

	if (length >= 0 && (source.node != watch->server.node || source.port != watch->server.port))
		return -EAGAIN;
	return length;
}

static int serve(const struct qmi_endpoint *endpoint)
{
	return open_registered(QRTR_NEW_SERVER, endpoint);
}

const struct qmi_transport qmi_qrtr_transport = {
	.window = REQUEST_WINDOW,
	.watch_start = watch_start,
	.watch_stop = watch_stop,
	.receive = receive,
	.serve = serve,
};
