#include "sensors/frontends/dbus/bus.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/backoff.h"
#include "base/log.h"

#define FIRST_RETRY_NS (100 * NS_PER_MS)
#define LAST_RETRY_NS (10 * NS_PER_S)
#define NAME_PRIMARY_OWNER 1

static void reconnect(struct loop_timer *timer);

static void disconnect(struct bus *bus)
{
	if (bus->system.connection)
		bus->detach(bus);
	loop_timer_stop(&bus->timer);
	system_bus_close(&bus->system);
}

static void retry_later(struct bus *bus)
{
	disconnect(bus);
	loop_timer_start(bus->loop, &bus->timer,
			 backoff_next(&bus->failures, FIRST_RETRY_NS, LAST_RETRY_NS), reconnect);
}

static void lost(struct system_bus *system)
{
	struct bus *bus = container_of(system, struct bus, system);

	if (!bus->failures)
		log_warning("lost the system bus; %s is back as soon as the bus is", bus->name);
	retry_later(bus);
}

static int connect_bus(struct bus *bus)
{
	bus->system.lost = lost;

	int error = system_bus_open(&bus->system, bus->loop);

	return error ? error : bus->attach(bus);
}

static int take_name_answer(sd_bus_message *answer, void *data, sd_bus_error *unused)
{
	const sd_bus_error *error = sd_bus_message_get_error(answer);
	struct bus *bus = data;
	uint32_t result = 0;

	if (error) {
		if (!bus->refusal_logged)
			log_warning("cannot take %s: %s", bus->name, error->message ?: error->name);
		bus->refusal_logged = true;
		sd_bus_close(bus->system.connection);
		return 0;
	}
	bus->failures = 0;
	bus->refusal_logged = false;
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
	    sd_bus_request_name_async(bus->system.connection, NULL, bus->name, SD_BUS_NAME_QUEUE,
				      take_name_answer, bus) < 0)
		retry_later(bus);
}

static void report_failure(const struct bus *bus, int error)
{
	if (!bus->system.connection)
		log_error("cannot connect to the system bus: %s\n"
			  "Start D-Bus first, or leave out --dbus.",
			  strerror(-error));
	else if (error == -EEXIST)
		log_error("another program already serves %s\n"
			  "Stop it: systemctl mask --now iio-sensor-proxy",
			  bus->name);
	else
		log_error("cannot take the name %s on the system bus: %s%s", bus->name,
			  strerror(-error),
			  error == -EACCES
				  ? "\nInstall data/dbus/handset-sensord.conf in "
				    "/usr/share/dbus-1/system.d, and run as handset or root."
				  : "");
}

/*
 * A bus learns of a new policy or user some time after an install, so a refusal may pass. Other
 * failures go to whoever started us by hand. A service manager that lends us its socket would only
 * give up after a few tries, and close the socket on its clients.
 */
static bool is_worth_waiting(int error)
{
	return error == -EACCES || getenv("LISTEN_FDS");
}

int bus_open(struct bus *bus)
{
	int error = connect_bus(bus);

	if (error >= 0)
		error = sd_bus_request_name(bus->system.connection, bus->name, 0);
	if (error >= 0)
		return 0;
	report_failure(bus, error);
	if (!is_worth_waiting(error)) {
		disconnect(bus);
		return error;
	}
	log_info("serving the socket alone until %s can be had", bus->name);
	bus->refusal_logged = error == -EACCES;
	retry_later(bus);
	return 0;
}

void bus_close(struct bus *bus)
{
	disconnect(bus);
}
