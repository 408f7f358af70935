/*
 * QMI over a Unix datagram socket. Such a socket says nothing when its peer goes away, so a client
 * watches the server's file with inotify and, in case it is killed, its process with a pidfd.
 */
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/syscall.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/unix_socket.h"
#include "qmi/transport.h"

/* A socket's file appears a moment before it takes connections. */
/* Missing from the headers of Android 10 and earlier. */
#ifndef SYS_pidfd_open
#define SYS_pidfd_open 434
#endif

#define ATTEMPTS_PER_CHANGE 9
#define RETRY_FIRST_NS (4 * NS_PER_MS)
#define RETRY_LONGEST_NS NS_PER_S

static void attempt_connection(struct loop_timer *timer);

/* The kernel tells of an unlink while the name still resolves, but the link count has fallen. */
static bool file_was_replaced(const struct qmi_watch *watch)
{
	struct stat held, now;

	return fstat(watch->file_fd, &held) < 0 || !held.st_nlink ||
	       stat(watch->endpoint.path, &now) < 0 || held.st_dev != now.st_dev ||
	       held.st_ino != now.st_ino;
}

static void path_changed(struct path_watch *path)
{
	struct qmi_watch *watch = container_of(path, struct qmi_watch, path);

	if (!watch->connected) {
		watch->attempts = 0;
		loop_timer_start(watch->loop, &watch->attempt, 0, attempt_connection);
	} else if (file_was_replaced(watch)) {
		watch->ended(watch);
	}
}

/*
 * Being connected exempts the server's datagrams from the limit of ten in the queue. SO_PASSCRED
 * names their sender, and makes connect bind an address for them to come to.
 */
static int connect_server(const char *path)
{
	autoclose int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	struct qmi_address server;

	unix_socket_address(path, &server.local);
	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_PASSCRED, &(int){ 1 }, sizeof(int)) < 0 ||
	    connect(fd, &server.any, sizeof(server.local)) < 0)
		return -errno;
	return take_fd(&fd);
}

static void attempt_connection(struct loop_timer *timer)
{
	struct qmi_watch *watch = container_of(timer, struct qmi_watch, attempt);
	const char *path = watch->endpoint.path;

	/* Held open, so that a successor cannot get the same inode number. */
	autoclose int file_fd = open(path, O_PATH | O_CLOEXEC);
	autoclose int fd = file_fd < 0 ? -errno : connect_server(path);

	/* No change in the directory will tell when these are over. */
	if (fd == -EMFILE || fd == -ENFILE || fd == -ENOMEM || fd == -ENOBUFS) {
		watch->failed(watch, fd);
		return;
	}
	if (fd < 0) {
		if (fd == -ECONNREFUSED && watch->attempts < ATTEMPTS_PER_CHANGE)
			loop_timer_start(
				watch->loop, timer,
				backoff_pause(watch->attempts++, RETRY_FIRST_NS, RETRY_LONGEST_NS),
				attempt_connection);
		watch->missing(watch);
		return;
	}

	/* From here on, other files of a busy directory must not wake the client. */
	watch->connected = true;
	watch->file_fd = take_fd(&file_fd);

	int error = path_watch_departure(&watch->path, watch->loop, path);

	if (error && error != -ENOENT)
		watch->failed(watch, error);
	else if (error || file_was_replaced(watch))
		watch->ended(watch);
	else
		watch->found(watch, take_fd(&fd));
}

static int watch_start(struct qmi_watch *watch)
{
	struct sockaddr_un address;
	int error = unix_socket_address(watch->endpoint.path, &address);

	if (error)
		return error;

	/* Waiting would cure neither of these. */
	struct stat status;

	if (!stat(address.sun_path, &status) && !S_ISSOCK(status.st_mode))
		return -ENOTSOCK;

	autoclose int fd = connect_server(address.sun_path);

	if (fd == -EPROTOTYPE || fd == -EACCES)
		return fd;

	watch->path.changed = path_changed;
	error = path_watch_arrival(&watch->path, watch->loop, address.sun_path);
	watch->attempts = 0;
	if (!error)
		loop_timer_start(watch->loop, &watch->attempt, 0, attempt_connection);
	return error;
}

static void watch_stop(struct qmi_watch *watch)
{
	loop_timer_stop(&watch->attempt);
	path_watch_stop(&watch->path);
	loop_io_close(&watch->process);
	if (watch->connected)
		close_fd(&watch->file_fd);
	watch->connected = watch->knows_sender = false;
}

static void server_died(struct loop_io *io, uint32_t events)
{
	struct qmi_watch *watch = container_of(io, struct qmi_watch, process);

	watch->ended(watch);
}

/* Where the kernel has no pidfd, the next request or the server's return reveals the loss. */
static int watch_sender(struct qmi_watch *watch, struct msghdr *header)
{
	const struct cmsghdr *item = CMSG_FIRSTHDR(header);
	struct ucred sender;

	if (!item || item->cmsg_type != SCM_CREDENTIALS)
		return 0;
	memcpy(&sender, CMSG_DATA(item), sizeof(sender));

	int fd = (int)syscall(SYS_pidfd_open, sender.pid, 0);

	if (fd < 0)
		return errno == ESRCH ? -ECONNRESET : 0;
	if (loop_io_start(watch->loop, &watch->process, fd, EPOLLIN, server_died) < 0)
		close(fd);
	return 0;
}

static ssize_t receive(struct qmi_watch *watch, int fd, void *buffer, size_t size)
{
	union {
		struct cmsghdr alignment;
		char bytes[CMSG_SPACE(sizeof(struct ucred))];
	} control;
	struct msghdr header = { .msg_iov = &(struct iovec){ buffer, size },
				 .msg_iovlen = 1,
				 .msg_control = &control,
				 .msg_controllen = sizeof(control) };
	ssize_t length = recvmsg(fd, &header, MSG_TRUNC);

	if (length < 0)
		return -errno;

	int error = watch->knows_sender ? 0 : watch_sender(watch, &header);

	watch->knows_sender = true;
	return error ?: length;
}

static int serve(const struct qmi_endpoint *endpoint)
{
	return unix_socket_bind(endpoint->path, SOCK_DGRAM, 0666);
}

bool qmi_local_is_bound(const struct qmi_address *address)
{
	autoclose int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	return fd < 0 || !connect(fd, &address->any, address->length) ||
	       (errno != ECONNREFUSED && errno != ENOENT);
}

const struct qmi_transport qmi_local_transport = {
	.watch_start = watch_start,
	.watch_stop = watch_stop,
	.receive = receive,
	.serve = serve,
};
