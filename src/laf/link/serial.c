#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <termios.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/unix_socket.h"
#include "laf/link/link.h"

struct serial {
	struct laf_link link;
	int fd;
};

static int serial_fd(struct laf_link *link)
{
	return container_of(link, struct serial, link)->fd;
}

/* Turns the result of read or write into that of a link operation, waiting if nothing moved. */
static ssize_t settle(struct laf_link *link, ssize_t count, short events, int timeout_ms)
{
	struct pollfd watched = { .fd = serial_fd(link), .events = events };

	if (count > 0)
		return count;
	if (!count || errno == EIO || errno == ENXIO || errno == EPIPE || errno == ECONNRESET)
		return -ENODEV;
	if (errno != EAGAIN && errno != EINTR)
		return -errno;
	if (poll(&watched, 1, timeout_ms) < 0 && errno != EINTR)
		return -errno;
	return watched.revents && !(watched.revents & events) ? -ENODEV : 0;
}

static ssize_t serial_receive(struct laf_link *link, size_t expected, int timeout_ms)
{
	return settle(link, read(serial_fd(link), link->buffer, sizeof(link->buffer)), POLLIN,
		      timeout_ms);
}

static ssize_t serial_send(struct laf_link *link, const uint8_t *bytes, size_t length,
			   int timeout_ms)
{
	return settle(link, write(serial_fd(link), bytes, length), POLLOUT, timeout_ms);
}

static void serial_close(struct laf_link *link)
{
	close(serial_fd(link));
	free(container_of(link, struct serial, link));
}

static const struct link_operations operations = { serial_receive, serial_send, serial_close };

static int open_terminal(const char *path)
{
	autoclose int fd = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
	struct termios settings;

	if (fd < 0)
		return log_fail(-errno, "cannot open %s: %s%s", path, strerror(errno),
				errno == EACCES ? "\nJoin the port's group, or run as root." : "");
	/* This also keeps a greeting from being written into a file or a disk. */
	if (tcgetattr(fd, &settings) < 0)
		return log_fail(-ENOTTY,
				"%s is not a serial port\n"
				"Leave --device out to find the phone on USB.",
				path);
	if (flock(fd, LOCK_EX | LOCK_NB) < 0 && errno == EWOULDBLOCK)
		return log_fail(-EBUSY, "%s is in use by another program", path);

	cfmakeraw(&settings);
	settings.c_iflag &= ~(tcflag_t)IXOFF;
	settings.c_cflag |= CLOCAL | CREAD;
	cfsetspeed(&settings, B115200);
	if (tcsetattr(fd, TCSANOW, &settings) < 0 || tcflush(fd, TCIFLUSH) < 0)
		return log_fail(-errno, "cannot set up %s: %s", path, strerror(errno));
	return take_fd(&fd);
}

static int open_socket(const char *path)
{
	int fd = unix_socket_connect(path, SOCK_STREAM);

	return fd < 0 ? log_fail(fd, "cannot connect to %s: %s", path, strerror(-fd)) : fd;
}

int laf_link_open_serial(const char *path, struct laf_link **link)
{
	struct stat status;
	bool is_socket = !stat(path, &status) && S_ISSOCK(status.st_mode);
	autoclose int fd = is_socket ? open_socket(path) : open_terminal(path);

	if (fd < 0)
		return fd;

	struct serial *serial = calloc(1, sizeof(*serial));

	if (!serial)
		return log_fail(-ENOMEM, "out of memory");
	serial->link.operations = &operations;
	serial->fd = take_fd(&fd);
	*link = &serial->link;
	return 0;
}
