/* The two sockets to the service, and a request's round trip. */
#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>

#include "base/cleanup.h"
#include "base/unix_socket.h"
#include "sensors/libhandset/internal.h"

#define REPLY_TIMEOUT_NS (10 * NS_PER_S)

static int wait_for_reply(int fd)
{
	int64_t deadline_ns = clock_read_ns(CLOCK_MONOTONIC) + REPLY_TIMEOUT_NS;
	int ready;

	do {
		int64_t left_ns = MAX(deadline_ns - clock_read_ns(CLOCK_MONOTONIC), 0);

		ready = poll(&(struct pollfd){ fd, POLLIN }, 1, (int)(left_ns / NS_PER_MS));
	} while (ready < 0 && errno == EINTR);
	return ready < 0 ? -errno : ready ? 0 : -ETIMEDOUT;
}

static int passed_descriptor(struct msghdr *message)
{
	struct cmsghdr *header = CMSG_FIRSTHDR(message);
	int fd = -1;

	if (header && header->cmsg_level == SOL_SOCKET && header->cmsg_type == SCM_RIGHTS &&
	    header->cmsg_len == CMSG_LEN(sizeof(fd)))
		memcpy(&fd, CMSG_DATA(header), sizeof(fd));
	return fd;
}

static int receive_reply(int control, struct handset_exchange *exchange, struct reply *reply)
{
	struct iovec parts[] = { { reply, sizeof(*reply) }, exchange->answer };
	_Alignas(struct cmsghdr) char ancillary[CMSG_SPACE(sizeof(int))];
	struct msghdr message = {
		.msg_iov = parts,
		.msg_iovlen = ARRAY_SIZE(parts),
		.msg_control = ancillary,
		.msg_controllen = CMSG_LEN(sizeof(int)),
	};
	ssize_t length = recvmsg(control, &message, MSG_CMSG_CLOEXEC);

	/* A service that refuses us hangs up on our unread greeting; its reason follows the reset.
	 */
	if (length < 0 && errno == ECONNRESET)
		length = recvmsg(control, &message, MSG_CMSG_CLOEXEC);
	if (length <= 0)
		return -ECONNRESET;

	autoclose int fd = passed_descriptor(&message);

	if ((size_t)length < sizeof(*reply) || message.msg_flags & MSG_TRUNC)
		return -EPROTO;
	exchange->answer.iov_len = (size_t)length - sizeof(*reply);
	if (!exchange->fd || reply->result < 0)
		return 0;
	*exchange->fd = take_fd(&fd);
	return *exchange->fd >= 0 ? 0 : message.msg_flags & MSG_CTRUNC ? -EMFILE : -EPROTO;
}

int link_exchange(struct handset *handset, struct handset_exchange *exchange)
{
	struct iovec parts[] = { { &exchange->request, sizeof(exchange->request) },
				 exchange->payload };
	struct msghdr message = { .msg_iov = parts, .msg_iovlen = ARRAY_SIZE(parts) };
	struct reply reply = { 0 };

	if (handset->control < 0)
		return -ENOTCONN;

	/* Even a service that has hung up may have left its reason. */
	bool sent = sendmsg(handset->control, &message, MSG_NOSIGNAL) >= 0 || errno == EPIPE;
	int error = sent ? wait_for_reply(handset->control) : -errno;

	if (!error)
		error = receive_reply(handset->control, exchange, &reply);
	if (!error)
		return reply.result;

	/* A reply that came late would be taken for the next request's. */
	link_disconnect(handset);
	return error;
}

static int greet(struct handset *handset)
{
	char name[PROTOCOL_MAX_NAME + 1] = "";
	autoclose int events = -1;

	prctl(PR_GET_NAME, name);

	struct handset_exchange hello = {
		.request = { REQUEST_HELLO, .value = PROTOCOL_VERSION },
		.payload = { name, strlen(name) },
		.fd = &events,
	};
	int error = link_exchange(handset, &hello);

	if (error >= 0)
		error = loop_io_start(handset->loop, &handset->events, events, EPOLLIN, NULL);
	if (!error)
		take_fd(&events);
	return error;
}

int link_connect(struct handset *handset)
{
	int fd = unix_socket_connect(handset->path, SOCK_SEQPACKET);

	if (fd < 0)
		return fd;
	handset->control = fd;

	int error = greet(handset);

	if (error)
		close_fd(&handset->control);
	return error;
}

void link_disconnect(struct handset *handset)
{
	close_fd(&handset->control);
	if (!loop_io_active(&handset->events))
		return;
	loop_io_close(&handset->events);
	handset->unacknowledged = 0;
	handset->failures = 1;
	handset->retry_at_ns = clock_now_ns() + RECONNECT_FIRST_NS;
	handset->owes_disconnected |= !handset->owes_reconnected;
	handset->owes_reconnected = false;
	for (size_t i = 0; i < handset->wish_count; i++) {
		handset->wishes[i].lost_flushes += handset->wishes[i].flushes;
		handset->wishes[i].flushes = 0;
	}
}
