#include "sensors/frontends/dbus/bus.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"

#define MESSAGES_PER_ROUND 64
#define FIRST_RETRY_NS (100 * NS_PER_MS)
#define LAST_RETRY_NS (10 * NS_PER_S)
#define NAME_PRIMARY_OWNER 1

static void process(struct bus *bus);
static void reconnect(struct loop_timer *timer);

static void disconnect(struct bus *bus)
{
	if (bus->connection)
		bus->detach(bus);
	loop_io_close(&bus->io);
	loop_timer_stop(&bus->timer);
	loop_task_cancel(&bus->task);
	bus->connection = sd_bus_close_unref(bus->connection);
}

static void retry_later(struct bus *bus)
{
	disconnect(bus);
	bus->retry_ns = CLAMP(bus->retry_ns * 2, FIRST_RETRY_NS, LAST_RETRY_NS);
	loop_timer_start(bus->loop, &bus->timer, bus->retry_ns, reconnect);
}

static void process_on_timer(struct loop_timer *timer)
{
	process(container_of(timer, struct bus, timer));
}

static void process_on_input(struct loop_io *io, uint32_t events)
{
	process(container_of(io, struct bus, io));
}

/* The timeout is 0 while messages wait, and once the connection is closing. */
static void watch(struct loop_task *task)
{
	struct bus *bus = container_of(task, struct bus, task);
	int events = sd_bus_get_events(bus->connection);
	uint64_t deadline_us = 0;

	if (events >= 0) {
		loop_io_set_events(&bus->io, (uint32_t)events);
		sd_bus_get_timeout(bus->connection, &deadline_us);
	}
	if (deadline_us == UINT64_MAX)
		loop_timer_stop(&bus->timer);
	else
		loop_timer_start(bus->loop, &bus->timer,
				 (int64_t)deadline_us * NS_PER_US - clock_read_ns(CLOCK_MONOTONIC),
				 process_on_timer);
}

void bus_sent(struct bus *bus)
{
	if (bus->connection)
		loop_task_queue(bus->loop, &bus->task, watch);
}

static void process(struct bus *bus)
{
	int result = 1;

	for (int i = 0; i < MESSAGES_PER_ROUND && result > 0; i++)
		result = sd_bus_process(bus->connection, NULL);
	/* Other errors belong to one message, such as one whose answer could not be made. */
	if (sd_bus_is_open(bus->connection) > 0 || result > 0) {
		bus_sent(bus);
		return;
	}
	if (!bus->retry_ns)
		log_warning("lost the system bus; %s is back as soon as the bus is", bus->name);
	retry_later(bus);
}

static int connect_bus(struct bus *bus)
{
	int error = sd_bus_open_system(&bus->connection);

	if (error >= 0)
		error = bus->attach(bus);
	if (error < 0)
		return error;

	/* A copy, because sd-bus closes its own descriptor before it tells of a hang-up. */
	autoclose int fd = fcntl(sd_bus_get_fd(bus->connection), F_DUPFD_CLOEXEC, 0);

	error = fd < 0 ? -errno : loop_io_start(bus->loop, &bus->io, fd, EPOLLIN, process_on_input);
	if (!error)
		take_fd(&fd);
	bus_sent(bus);
	return error;
}

static int take_name_answer(sd_bus_message *answer, void *data, sd_bus_error *unused)
{
	const sd_bus_error *error = sd_bus_message_get_error(answer);
	struct bus *bus = data;
	uint32_t result = 0;

	if (error) {
		log_limited("cannot take %s again: %s", bus->name, error->message ?: error->name);
		sd_bus_close(bus->connection);
		return 0;
	}
	bus->retry_ns = 0;
	sd_bus_message_read(answer, "u", &result);
	if (result == NAME_PRIMARY_OWNER)
		log_info("serving %s again", bus->name);
	else
		log_warning("another program has taken %s; waiting for it to end", bus->name);
	return 0;
}

/* Without waiting for answers: other clients are being served by now. */
static void reconnect(struct loop_timer *timer)
{
	struct bus *bus = container_of(timer, struct bus, timer);

	if (connect_bus(bus) < 0 ||
	    sd_bus_request_name_async(bus->connection, NULL, bus->name, SD_BUS_NAME_QUEUE,
				      take_name_answer, bus) < 0)
		retry_later(bus);
}

int bus_open(struct bus *bus)
{
	int error = connect_bus(bus);

	if (error < 0) {
		disconnect(bus);
		return log_fail(error,
				"cannot connect to the system bus: %s\n"
				"Start D-Bus first, or leave out --dbus.",
				strerror(-error));
	}
	error = sd_bus_request_name(bus->connection, bus->name, 0);
	if (error >= 0)
		return 0;
	disconnect(bus);
	if (error == -EEXIST)
		return log_fail(error,
				"another program already serves %s\n"
				"Stop it first: systemctl mask --now iio-sensor-proxy",
				bus->name);
	return log_fail(error, "cannot take the name %s on the system bus: %s%s", bus->name,
			strerror(-error),
			error == -EACCES ? "\nInstall data/dbus/handset-sensord.conf in "
					   "/usr/share/dbus-1/system.d, and run as handset or root."
					 : "");
}

void bus_close(struct bus *bus)
{
	disconnect(bus);
}
