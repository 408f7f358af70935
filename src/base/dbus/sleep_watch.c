#include "base/dbus/sleep_watch.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/dbus/system_bus.h"
#include "base/log.h"
#include "base/text.h"

#define LOGIND "org.freedesktop.login1"
#define MANAGER LOGIND, "/org/freedesktop/login1", LOGIND ".Manager"
#define LOGIND_OWNER_CHANGES                                                     \
	"type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged'," \
	"arg0='" LOGIND "'"

struct sleep_watch {
	const struct sleep_handler *handler;
	void *data;
	struct system_bus bus;
	int lock_fd;	  /* suspend waits until this is closed */
	char logind[256]; /* its unique name: anyone can send a signal straight to us */
	bool sleeping;
};

static void set_sleeping(struct sleep_watch *watch, bool sleeping)
{
	if (watch->sleeping == sleeping)
		return;
	watch->sleeping = sleeping;
	watch->handler->changed(watch->data, sleeping);
}

static int take_lock(sd_bus_message *answer, void *data, sd_bus_error *unused)
{
	const sd_bus_error *error = sd_bus_message_get_error(answer);
	struct sleep_watch *watch = data;
	int fd;

	if (error || sd_bus_message_read(answer, "h", &fd) < 0) {
		watch->handler->unavailable(watch->data, error ? error->message ?: error->name
							       : "its answer holds no lock");
		return 0;
	}
	text_copy(watch->logind, sizeof(watch->logind), sd_bus_message_get_sender(answer) ?: "");
	close_fd(&watch->lock_fd);
	if (!watch->sleeping)
		watch->lock_fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
	log_debug("suspend waits for %s", watch->handler->program);
	return 0;
}

static int stay_awake(struct sleep_watch *watch)
{
	set_sleeping(watch, false);
	return sd_bus_call_method_async(watch->bus.connection, NULL, MANAGER, "Inhibit", take_lock,
					watch, "ssss", "sleep", watch->handler->program,
					watch->handler->purpose, "delay");
}

static bool is_from(sd_bus_message *message, const char *name)
{
	return !strcmp(sd_bus_message_get_sender(message) ?: "?", name);
}

static int prepare_for_sleep(sd_bus_message *message, void *data, sd_bus_error *unused)
{
	struct sleep_watch *watch = data;
	int starting;

	if (!is_from(message, watch->logind) || sd_bus_message_read(message, "b", &starting) < 0)
		return 0;
	if (!starting)
		return stay_awake(watch);
	set_sleeping(watch, true);
	return 0;
}

/* logind may start later than this program, or start again. */
static int logind_changed(sd_bus_message *message, void *data, sd_bus_error *unused)
{
	const char *name, *old_owner, *new_owner;

	if (!is_from(message, "org.freedesktop.DBus") ||
	    sd_bus_message_read(message, "sss", &name, &old_owner, &new_owner) < 0 || !*new_owner)
		return 0;
	return stay_awake(data);
}

static void lost(struct system_bus *bus)
{
	struct sleep_watch *watch = container_of(bus, struct sleep_watch, bus);

	watch->handler->unavailable(watch->data, "the system bus went away");
	system_bus_close(bus);
	close_fd(&watch->lock_fd);
	set_sleeping(watch, false);
}

static int connect_bus(struct sleep_watch *watch, struct loop *loop)
{
	int result = system_bus_open(&watch->bus, loop);

	if (result >= 0)
		result = sd_bus_match_signal_async(watch->bus.connection, NULL, MANAGER,
						   "PrepareForSleep", prepare_for_sleep, NULL,
						   watch);
	if (result >= 0)
		result = sd_bus_add_match_async(watch->bus.connection, NULL, LOGIND_OWNER_CHANGES,
						logind_changed, NULL, watch);
	if (result >= 0)
		result = stay_awake(watch);
	return MIN(result, 0);
}

struct sleep_watch *sleep_watch_new(struct loop *loop, const struct sleep_handler *handler,
				    void *data)
{
	struct sleep_watch *watch = malloc(sizeof(*watch));

	if (watch)
		*watch = (struct sleep_watch){ handler, data, .bus.lost = lost, .lock_fd = -1 };

	int error = watch ? connect_bus(watch, loop) : -ENOMEM;

	if (!error)
		return watch;
	handler->unavailable(data, error == -ENOENT ? "there is no system bus" : strerror(-error));
	sleep_watch_free(watch);
	return NULL;
}

void sleep_watch_ready(struct sleep_watch *watch)
{
	if (watch->sleeping)
		close_fd(&watch->lock_fd);
}

void sleep_watch_free(struct sleep_watch *watch)
{
	if (!watch)
		return;
	close_fd(&watch->lock_fd);
	system_bus_close(&watch->bus);
	free(watch);
}
