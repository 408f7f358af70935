/* What QRTR and Unix sockets do differently. Private to the link. */
#pragma once

#include <sys/socket.h>
#include <sys/un.h>

#include "base/path_watch.h"
#include "qmi/link.h"
#include "qmi/qrtr.h"

struct qmi_address {
	union {
		struct sockaddr any;
		struct sockaddr_un local;
		struct qrtr_address qrtr;
	};
	socklen_t length;
};

/* A client's look-out for its service. */
struct qmi_watch {
	struct loop *loop;
	struct qmi_endpoint endpoint;
	/* Each is the last thing that the transport does in its callback. */
	void (*found)(struct qmi_watch *watch, int fd); /* a connected socket, now the client's */
	void (*missing)(struct qmi_watch *watch);
	void (*ended)(struct qmi_watch *watch); /* the service went away, or the watch broke */
	void (*failed)(struct qmi_watch *watch, int error); /* to connect, for lack of resources */

	struct loop_io changes; /* of the name service */
	bool connected;

	struct qrtr_address server;

	struct path_watch path;
	struct loop_io process; /* of the Unix server */
	bool knows_sender;
	struct loop_timer attempt;
	unsigned int attempts;
	int file_fd;
};

struct qmi_transport {
	/* How many requests may be unanswered before sending would block; 0 for no limit. */
	unsigned int window;

	/* A watch finds the service once. To find it again, stop and start. */
	int (*watch_start)(struct qmi_watch *watch);
	void (*watch_stop)(struct qmi_watch *watch);

	/* Like recv with MSG_TRUNC and a negative errno. -EAGAIN for a stranger's datagram. */
	ssize_t (*receive)(struct qmi_watch *watch, int fd, void *buffer, size_t size);

	/* A socket on which the service is announced. */
	int (*serve)(const struct qmi_endpoint *endpoint);
};

extern const struct qmi_transport qmi_qrtr_transport, qmi_local_transport;

static inline const struct qmi_transport *qmi_transport_for(const struct qmi_endpoint *endpoint)
{
	return endpoint->path ? &qmi_local_transport : &qmi_qrtr_transport;
}

/* Whether a socket is still bound to this Unix address. */
bool qmi_local_is_bound(const struct qmi_address *address);

/* Makes room for bursts, as far as the system's limit allows. */
void qmi_socket_enlarge(int fd);

/* Parses what `receive` gave, and logs why it cannot. */
bool qmi_datagram_parse(const struct qmi_endpoint *endpoint, const void *buffer, size_t length,
			struct qmi_message *message);

/* Logs why a link could not be opened, with the next step, and returns `error`. */
int qmi_open_failed(const struct qmi_endpoint *endpoint, int error);
