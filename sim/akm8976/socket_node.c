#include <errno.h>
#include <string.h>
#include <sys/uio.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/unix_socket.h"
#include "sim/akm8976/nodes.h"

struct caller {
	struct list link;
	struct loop_io io;
	struct driver_call call;
};

static struct driver *served;
static struct listener listener;
static struct list callers = { &callers, &callers };

static void caller_free(struct caller *caller)
{
	list_remove(&caller->link);
	list_remove(&caller->call.link);
	loop_io_close(&caller->io);
	free(caller);
}

static void finish(struct driver_call *call, int error)
{
	struct caller *caller = container_of(call, struct caller, call);
	const struct iovec parts[] = {
		{ &error, sizeof(error) },
		{ call->data, MIN(_IOC_SIZE(call->request), sizeof(call->data)) },
	};

	if (writev(caller->io.fd, parts, ARRAY_SIZE(parts)) < 0 && errno != EPIPE)
		log_limited("cannot answer a call: %s", strerror(errno));
	caller_free(caller);
}

static void on_packet(struct loop_io *io, uint32_t events)
{
	struct caller *caller = container_of(io, struct caller, io);
	struct driver_call *call = &caller->call;
	const struct iovec parts[] = {
		{ &call->request, sizeof(call->request) },
		{ call->data, sizeof(call->data) },
	};

	if (list_linked(&call->link))
		sim_akm_driver_interrupt(served, call);
	else if (readv(io->fd, parts, ARRAY_SIZE(parts)) >= (ssize_t)sizeof(call->request))
		sim_akm_driver_call(served, call);
	else
		caller_free(caller);
}

static void on_connection(struct listener *unused, int fd, const struct ucred *peer)
{
	struct caller *caller = calloc(1, sizeof(*caller));

	if (!caller || loop_io_start(listener.io.loop, &caller->io, fd, EPOLLIN, on_packet) < 0) {
		free(caller);
		close(fd);
		return;
	}
	caller->call.finish = finish;
	list_append(&callers, &caller->link);
}

int sim_akm_socket_node_open(struct loop *loop, struct driver *driver, const char *path)
{
	served = driver;
	return listener_open(&listener, loop, path, SOCK_SEQPACKET, 0600, on_connection);
}

void sim_akm_socket_node_close(void)
{
	struct caller *caller;

	list_for_each_safe(caller, &callers, link)
		caller_free(caller);
	listener_close(&listener);
}
