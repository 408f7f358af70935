#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sim/modem/simulator.h"

#define TRICKLE_BYTES_MAX 12
#define TRICKLE_PAUSE_NS (150 * NS_PER_US)

static void close_port(struct sim_port *port)
{
	if (!loop_io_active(&port->io))
		return;
	loop_timer_stop(&port->pause);
	port->length = 0;
	if (port->link) {
		loop_io_stop(&port->io);
		pty_close(&port->pty);
	} else {
		loop_io_close(&port->io);
	}
	port->simulator->face->port_closed(port->simulator, port);
}

static void resume(struct loop_timer *timer)
{
	sim_port_flush(container_of(timer, struct sim_port, pause));
}

void sim_port_flush(struct sim_port *port)
{
	struct sim_modem *simulator = port->simulator;
	bool held = simulator_is_silent(simulator) || loop_timer_active(&port->pause);
	size_t length = port->length;

	if (!loop_io_active(&port->io))
		return;
	if (length && !held) {
		size_t few = 1 + random_below(&simulator->trickle_random, TRICKLE_BYTES_MAX);
		ssize_t written = write(port->io.fd, port->output,
					port->trickling ? MIN(length, few) : length);

		if (written > 0) {
			port->length -= (size_t)written;
			memmove(port->output, port->output + written, port->length);
			port->trickling &= port->length > 0;
			held = port->trickling;
		}
		if (held)
			loop_timer_start(port->io.loop, &port->pause, TRICKLE_PAUSE_NS, resume);
	}
	loop_io_set_events(&port->io, port->length && !held ? EPOLLIN | EPOLLOUT : EPOLLIN);
}

void sim_port_write(struct sim_port *port, const void *bytes, size_t length)
{
	if (!loop_io_active(&port->io) || length > SIM_PORT_OUTPUT_MAX - port->length)
		return;
	memcpy(port->output + port->length, bytes, length);
	port->length += length;
	sim_port_flush(port);
}

void sim_port_trickle(struct sim_port *port)
{
	port->trickling = true;
}

static void serve(struct loop_io *io, uint32_t events)
{
	struct sim_port *port = container_of(io, struct sim_port, io);
	uint8_t bytes[1024];

	if (events & EPOLLOUT)
		sim_port_flush(port);

	ssize_t length = read(io->fd, bytes, sizeof(bytes));

	if (!length || (length < 0 && errno != EAGAIN))
		close_port(port);
	else if (length > 0 && !simulator_is_silent(port->simulator))
		port->simulator->face->received(port->simulator, port, bytes, (size_t)length);
}

static int start_port(struct sim_port *port, int fd)
{
	int error = loop_io_start(port->simulator->baseband.loop, &port->io, fd, EPOLLIN, serve);

	if (!error)
		port->simulator->face->port_opened(port->simulator, port);
	return error;
}

static void accept_host(struct loop_io *io, uint32_t events)
{
	struct sim_modem *simulator = container_of(io, struct sim_modem, listener);
	autoclose int fd = accept4(io->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);

	for (size_t i = 0; i < PORTS_MAX && fd >= 0 && simulator->plugged; i++) {
		struct sim_port *port = &simulator->ports[i];

		if (port->link || loop_io_active(&port->io))
			continue;
		setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
		if (!start_port(port, fd))
			take_fd(&fd);
	}
}

int sim_ports_listen(struct sim_modem *simulator, uint16_t number)
{
	struct sockaddr_in address = { AF_INET, htons(number), { htonl(INADDR_LOOPBACK) } };
	autoclose int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

	if (fd < 0 || setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) < 0 ||
	    bind(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    listen(fd, PORTS_MAX) < 0 ||
	    getsockname(fd, (struct sockaddr *)&address, &(socklen_t){ sizeof(address) }) < 0 ||
	    loop_io_start(simulator->baseband.loop, &simulator->listener, fd, EPOLLIN, accept_host))
		return log_fail(-errno, "cannot listen on 127.0.0.1:%d: %s", number,
				strerror(errno));
	take_fd(&fd);
	return ntohs(address.sin_port);
}

int sim_ports_plug(struct sim_modem *simulator)
{
	/* The first comes last: a host that waits for it finds the others too. */
	for (size_t i = PORTS_MAX; i--;) {
		struct sim_port *port = &simulator->ports[i];
		int error = 0;

		if (loop_io_active(&port->io))
			continue;
		if (port->link)
			error = pty_open(&port->pty, port->link) ?: start_port(port, port->pty.fd);
		else if (i < simulator->usb.port_count)
			error = start_port(port,
					   fcntl(simulator->usb.ports[i], F_DUPFD_CLOEXEC, 0));
		if (error)
			return error;
	}
	return 0;
}

void sim_ports_unplug(struct sim_modem *simulator)
{
	for (size_t i = 0; i < PORTS_MAX; i++)
		close_port(&simulator->ports[i]);
}
