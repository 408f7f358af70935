#include "modem/rild/server.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/stat.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/unix_socket.h"
#include "modem/rild/access.h"
#include "modem/rild/bridge.h"

#define WAITING_MAX 8

struct rild_client {
	int fd;
	pid_t pid;
};

static struct {
	const struct server_options *options;
	struct listener listener;
	bool busy;
	pid_t served_pid;
	/* A restarted client may connect before the end of its last connection has been read. */
	struct rild_client waiting[WAITING_MAX];
	size_t waiting_count;
} server;

static struct rild_client take_waiting(size_t index)
{
	struct rild_client client = server.waiting[index];

	memmove(&server.waiting[index], &server.waiting[index + 1],
		(--server.waiting_count - index) * sizeof(client));
	return client;
}

static void serve_next(void)
{
	server.busy = false;
	while (server.waiting_count && !server.busy) {
		struct rild_client client = take_waiting(0);
		int error = bridge_serve(client.fd);

		if (error)
			log_limited("cannot serve process %d: %s", client.pid, strerror(-error));
		server.busy = !error;
		server.served_pid = client.pid;
	}
}

static void forget_those_who_left(void)
{
	for (size_t i = server.waiting_count; i--;) {
		struct pollfd state = { .fd = server.waiting[i].fd };

		if (poll(&state, 1, 0) > 0)
			close(take_waiting(i).fd);
	}
}

static void on_connection(struct listener *listener, int accepted_fd, const struct ucred *peer)
{
	autoclose int fd = accepted_fd;

	if (!access_is_allowed(fd, peer, server.options->user))
		return;
	forget_those_who_left();
	if (server.waiting_count == WAITING_MAX) {
		log_limited("refusing process %d: %d clients wait already", peer->pid, WAITING_MAX);
		return;
	}
	server.waiting[server.waiting_count++] = (struct rild_client){ take_fd(&fd), peer->pid };
	if (server.busy)
		log_limited("process %d waits until process %d leaves: rild serves one client",
			    peer->pid, server.served_pid);
	else
		serve_next();
}

static int open_socket(struct loop *loop, const struct server_options *options)
{
	/* Only Android has this directory. A failure shows when the socket is bound. */
	if (!strcmp(options->path, SERVER_DEFAULT_PATH) && !mkdir(SERVER_DEFAULT_DIRECTORY, 0755))
		chmod(SERVER_DEFAULT_DIRECTORY, 0755);

	int error = listener_open(&server.listener, loop, options->path, SOCK_STREAM, 0660,
				  on_connection);

	if (!error && server.listener.path[0] && lchown(options->path, (uid_t)-1, options->group))
		log_info("%s keeps this user's group, as it cannot be given to group %u: %s",
			 options->path, options->group, strerror(errno));
	return error;
}

int server_run(struct loop *loop, const struct server_options *options)
{
	server.options = options;

	/* The socket comes first, so that a second daemon ends before it touches the modem. */
	int status = open_socket(loop, options);

	if (status)
		return status;
	status = bridge_start(loop, options->library, options->argument_count, options->arguments,
			      serve_next);
	if (!status) {
		log_info("ready on %s", options->path);
		status = loop_run(loop);
		bridge_stop();
	}
	while (server.waiting_count)
		close(take_waiting(0).fd);
	listener_close(&server.listener);
	return status;
}
