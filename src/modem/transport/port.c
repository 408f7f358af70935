#include "modem/transport/port.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/unix_socket.h"

#define LINGER_MS 200
#define PAUSE_FIRST_MS 50
#define PAUSE_LONGEST_MS 25600
#define QUICK_ATTEMPTS 3

int port_check_name(const char *name)
{
	const char *tcp = text_after(name, "tcp:");
	int64_t number;

	if (tcp && text_to_int(tcp, 1, UINT16_MAX, &number) < 0)
		return log_fail(-EINVAL, "%s: \"tcp:\" takes a port of this machine, 1 to 65535",
				name);
	return 0;
}

static int connect_tcp(const char *text)
{
	struct sockaddr_in address = { AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	autoclose int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	int64_t number = 0;

	text_to_int(text, 1, UINT16_MAX, &number);
	address.sin_port = htons((uint16_t)number);
	if (fd < 0 || setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int)) < 0 ||
	    (connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0 && errno != EINPROGRESS))
		return -errno;
	return take_fd(&fd);
}

static int open_device(const char *path)
{
	autoclose int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	struct termios settings;
	struct stat status;

	if (fd < 0 || fstat(fd, &status) < 0)
		return -errno;
	/* A mistyped name must not get commands written into a file or a disk. */
	if (!S_ISCHR(status.st_mode))
		return -ENOTTY;
	if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
		return -EBUSY;
	if (tcgetattr(fd, &settings) == 0) {
		cfmakeraw(&settings);
		cfsetspeed(&settings, B115200);
		/* Dropping DTR on close would end a call. */
		settings.c_cflag = (settings.c_cflag | CLOCAL | CREAD) & ~(tcflag_t)HUPCL;
		if (tcsetattr(fd, TCSANOW, &settings) < 0)
			return -errno;
	}
	return take_fd(&fd);
}

const char *port_strerror(int error)
{
	switch (error) {
	case -ENOTTY:
	case -EPERM: /* from epoll */
		return "not a modem's port";
	case -EBUSY:
		return "another program is using it";
	case -EACCES:
		return "permission denied (is the user in the group dialout?)";
	case -EPIPE:
	case -EIO:
		return "it hung up";
	default:
		return strerror(-error);
	}
}

static void report_failure(struct loop_task *task)
{
	struct port *port = container_of(task, struct port, failure);

	port->lost(port, port->error);
}

static void fail(struct port *port, int error)
{
	port->error = error;
	loop_task_queue(port->io.loop, &port->failure, report_failure);
}

/* A library cannot count on SIGPIPE being ignored. */
static size_t put(struct port *port, const void *bytes, size_t length)
{
	ssize_t count = port->is_socket ? send(port->io.fd, bytes, length, MSG_NOSIGNAL)
					: write(port->io.fd, bytes, length);

	if (count < 0 && errno != EAGAIN && errno != EINTR)
		fail(port, -errno);
	return count < 0 ? 0 : (size_t)count;
}

void port_write(struct port *port, const void *bytes, size_t length)
{
	if (!loop_io_active(&port->io) || port->error)
		return;

	size_t written = port->output_length ? 0 : put(port, bytes, length);

	if (written == length || port->error)
		return;
	length -= written;
	if (length > sizeof(port->output) - port->output_length) {
		fail(port, -ENOBUFS);
		return;
	}
	memcpy(port->output + port->output_length, (const uint8_t *)bytes + written, length);
	port->output_length += length;
	loop_io_set_events(&port->io, EPOLLIN | EPOLLOUT);
}

static bool put_queued(struct port *port)
{
	bool whole = port->message_size && !port->is_socket && !port->is_terminal;
	size_t length = whole ? port->message_size(port->output) : port->output_length;
	size_t written = put(port, port->output, MIN(length, port->output_length));

	port->output_length -= written;
	memmove(port->output, port->output + written, port->output_length);
	if (!port->output_length)
		loop_io_set_events(&port->io, EPOLLIN);
	return written;
}

static void ready(struct loop_io *io, uint32_t events)
{
	struct port *port = container_of(io, struct port, io);
	uint8_t input[4096];

	if (events & EPOLLOUT)
		put_queued(port);
	if (events == EPOLLOUT)
		return;

	ssize_t count = read(io->fd, input, sizeof(input));

	if (count > 0)
		port->received(port, input, (size_t)count);
	else if (count < 0 && errno != EAGAIN && errno != EINTR)
		fail(port, -errno);
	else if (count == 0 || events & (EPOLLHUP | EPOLLERR))
		fail(port, -EPIPE);
}

int port_open(struct port *port, struct loop *loop, const char *name)
{
	const char *tcp = text_after(name, "tcp:"), *path = text_after(name, "unix:");
	autoclose int fd = tcp	  ? connect_tcp(tcp)
			   : path ? unix_socket_connect(path, SOCK_STREAM)
				  : open_device(name);
	int result = fd < 0 ? fd : loop_io_start(loop, &port->io, fd, EPOLLIN, ready);

	if (result < 0)
		return result;
	port->is_terminal = isatty(take_fd(&fd));
	port->is_socket = tcp || path;
	port->error = 0;
	port->output_length = 0;
	return 0;
}

void port_close(struct port *port)
{
	struct pollfd writable = { port->io.fd, POLLOUT };
	int64_t deadline_ns = clock_now_ns() + LINGER_MS * NS_PER_MS;

	while (loop_io_active(&port->io) && port->output_length && !port->error &&
	       clock_now_ns() < deadline_ns && poll(&writable, 1, LINGER_MS) > 0 &&
	       put_queued(port))
		continue;
	loop_task_cancel(&port->failure);
	loop_io_close(&port->io);
}

void port_wait_stop(struct port_wait *wait)
{
	loop_timer_stop(&wait->timer);
	path_watch_close(&wait->arrival);
}

static void pause_over(struct loop_timer *timer)
{
	struct port_wait *wait = container_of(timer, struct port_wait, timer);

	port_wait_stop(wait);
	wait->attempt(wait);
}

static void directory_changed(struct path_watch *watch)
{
	struct port_wait *wait = container_of(watch, struct port_wait, arrival);

	if (access(wait->name, R_OK | W_OK) == 0)
		pause_over(&wait->timer);
}

void port_wait_start(struct port_wait *wait, struct modem *modem, const char *name,
		     void (*attempt)(struct port_wait *wait))
{
	int64_t pause_ms = backoff_next(&wait->attempts, PAUSE_FIRST_MS, PAUSE_LONGEST_MS);

	port_wait_stop(wait);
	wait->name = name;
	wait->attempt = attempt;
	wait->arrival.changed = directory_changed;
	loop_timer_start(modem_loop(modem), &wait->timer, modem_delay_ns(modem, pause_ms),
			 pause_over);
	/* Pauses grow long to spare the battery, so the directory is watched as well. */
	if (wait->attempts > QUICK_ATTEMPTS && strchr(name, '/') && access(name, R_OK | W_OK) < 0)
		path_watch_arrival(&wait->arrival, modem_loop(modem), name);
}
