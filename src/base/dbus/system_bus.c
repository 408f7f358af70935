#include "base/dbus/system_bus.h"

#include <errno.h>
#include <fcntl.h>

#include "base/cleanup.h"

#define MESSAGES_PER_ROUND 64

static void process(struct system_bus *bus)
{
	int result = 1;

	for (int i = 0; i < MESSAGES_PER_ROUND && result > 0; i++)
		result = sd_bus_process(bus->connection, NULL);
	/* Other errors belong to one message, such as one whose answer could not be made. */
	if (sd_bus_is_open(bus->connection) > 0 || result > 0)
		system_bus_sent(bus);
	else
		bus->lost(bus);
}

static void process_on_timeout(struct loop_timer *timer)
{
	process(container_of(timer, struct system_bus, timeout));
}

static void process_on_input(struct loop_io *io, uint32_t events)
{
	process(container_of(io, struct system_bus, io));
}

/* The timeout is 0 while messages wait, and once the connection is closing. */
static void update_watchers(struct loop_task *task)
{
	struct system_bus *bus = container_of(task, struct system_bus, update);
	int events = sd_bus_get_events(bus->connection);
	uint64_t deadline_us = 0;

	if (events >= 0) {
		loop_io_set_events(&bus->io, (uint32_t)events);
		sd_bus_get_timeout(bus->connection, &deadline_us);
	}
	if (deadline_us == UINT64_MAX)
		loop_timer_stop(&bus->timeout);
	else
		loop_timer_start(bus->io.loop, &bus->timeout,
				 (int64_t)deadline_us * NS_PER_US - clock_read_ns(CLOCK_MONOTONIC),
				 process_on_timeout);
}

void system_bus_sent(struct system_bus *bus)
{
	if (bus->connection)
		loop_task_queue(bus->io.loop, &bus->update, update_watchers);
}

int system_bus_open(struct system_bus *bus, struct loop *loop)
{
	int error = sd_bus_open_system(&bus->connection);

	if (error < 0)
		return error;

	/* A copy, because sd-bus closes its own descriptor before it tells of a hang-up. */
	autoclose int fd = fcntl(sd_bus_get_fd(bus->connection), F_DUPFD_CLOEXEC, 0);

	error = fd < 0 ? -errno : loop_io_start(loop, &bus->io, fd, EPOLLIN, process_on_input);
	if (error) {
		system_bus_close(bus);
		return error;
	}
	take_fd(&fd);
	system_bus_sent(bus);
	return 0;
}

void system_bus_close(struct system_bus *bus)
{
	loop_io_close(&bus->io);
	loop_timer_stop(&bus->timeout);
	loop_task_cancel(&bus->update);
	bus->connection = sd_bus_close_unref(bus->connection);
}
