#include "base/unix_socket.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"

#define FIRST_INHERITED_FD 3
#define ACCEPT_PAUSE_NS (100 * NS_PER_MS)

int unix_socket_address(const char *path, struct sockaddr_un *address)
{
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (!*path)
		return -ENOENT;
	return text_copy(address->sun_path, sizeof(address->sun_path), path) ? 0 : -ENAMETOOLONG;
}

static int open_socket(const char *path, int type, struct sockaddr_un *address)
{
	int error = unix_socket_address(path, address);

	if (error)
		return error;

	int fd = socket(AF_UNIX, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	return fd < 0 ? -errno : fd;
}

int unix_socket_connect(const char *path, int type)
{
	struct sockaddr_un address;
	autoclose int fd = open_socket(path, type, &address);

	if (fd >= 0 && connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0)
		return -errno;
	return take_fd(&fd);
}

static void remove_if_stale(const char *path, int type)
{
	struct stat status;

	if (lstat(path, &status) < 0 || !S_ISSOCK(status.st_mode))
		return;

	autoclose int fd = unix_socket_connect(path, type);

	if (fd == -ECONNREFUSED)
		unlink(path);
}

int unix_socket_bind(const char *path, int type, mode_t mode)
{
	struct sockaddr_un address;
	autoclose int fd = open_socket(path, type, &address);

	if (fd < 0)
		return fd;
	remove_if_stale(path, type);

	/* The file takes the socket's mode less the umask, so it is never more open than `mode`. */
	fchmod(fd, mode);
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 || chmod(path, mode) < 0)
		return -errno;
	return take_fd(&fd);
}

static int inherited_socket(void)
{
	const char *pid_text = getenv("LISTEN_PID"), *count = getenv("LISTEN_FDS");
	int64_t pid;

	if (!pid_text || !count || text_to_int(pid_text, 1, INT32_MAX, &pid) < 0 ||
	    pid != getpid() || !strcmp(count, "0"))
		return -ENOENT;
	unsetenv("LISTEN_PID");
	fcntl(FIRST_INHERITED_FD, F_SETFD, FD_CLOEXEC);
	fcntl(FIRST_INHERITED_FD, F_SETFL, O_NONBLOCK);
	return FIRST_INHERITED_FD;
}

static void resume_accepting(struct loop_timer *timer)
{
	loop_io_set_events(&container_of(timer, struct listener, pause)->io, EPOLLIN);
}

static void accept_connection(struct loop_io *io, uint32_t events)
{
	struct listener *listener = container_of(io, struct listener, io);
	autoclose int fd = accept4(io->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct ucred peer;

	if (fd >= 0) {
		if (!getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){ sizeof(peer) }))
			listener->accepted(listener, take_fd(&fd), &peer);
	} else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
		/* Out of descriptors the socket stays readable: without a pause the loop would
		 * spin. */
		log_limited("cannot accept a client: %s", strerror(errno));
		loop_io_set_events(io, 0);
		loop_timer_start(io->loop, &listener->pause, ACCEPT_PAUSE_NS, resume_accepting);
	}
}

static const char *listen_advice(int error)
{
	if (error == -EADDRINUSE)
		return "Stop the program that serves it, or choose another path with --socket.";
	return "Choose a short path in a directory that you can write to, with --socket.";
}

int listener_open(struct listener *listener, struct loop *loop, const char *path, int type,
		  mode_t mode,
		  void (*accepted)(struct listener *listener, int fd, const struct ucred *peer))
{
	autoclose int fd = inherited_socket();
	int error = 0;

	*listener = (struct listener){ .accepted = accepted };
	if (fd < 0) {
		fd = unix_socket_bind(path, type, mode);
		if (fd >= 0)
			text_copy(listener->path, sizeof(listener->path), path);
		error = fd < 0 ? fd : listen(fd, SOMAXCONN) < 0 ? -errno : 0;
	}
	if (!error)
		error = loop_io_start(loop, &listener->io, fd, EPOLLIN, accept_connection);
	if (error) {
		listener_close(listener);
		return log_fail(error, "cannot listen on %s: %s\n%s", path, strerror(-error),
				listen_advice(error));
	}
	take_fd(&fd);
	return 0;
}

void listener_close(struct listener *listener)
{
	loop_timer_stop(&listener->pause);
	loop_io_close(&listener->io);
	if (listener->path[0])
		unlink(listener->path);
	listener->path[0] = '\0';
}
