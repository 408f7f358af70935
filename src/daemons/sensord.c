#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/command.h"
#include "base/log.h"
#include "base/text.h"
#include "sensors/config/config.h"
#include "sensors/frontends/dbus/sensor_proxy.h"
#include "sensors/frontends/socket/server.h"
#include "sensors/sources.h"
#include "sensors/virtual/virtual.h"

#define SYSTEM_STATE_DIRECTORY "/var/lib/handset"

static const char *socket_path, *config_path, *state_directory;
static struct flag_list source_specs;
static bool with_dbus;

struct service {
	struct config *config;
	struct loop *loop;
	struct hub *hub;
	struct sources *sources;
	struct virtual_sensors *virtual;
	struct socket_server *server;
	struct sensor_proxy *proxy;
};

static const char *default_state_directory(void)
{
	static char path[PATH_MAX];
	const char *xdg = getenv("XDG_STATE_HOME"), *home = getenv("HOME");

	if (xdg && !*xdg)
		xdg = NULL;
	if (!geteuid() || !access(SYSTEM_STATE_DIRECTORY, W_OK) || (!xdg && !home))
		return SYSTEM_STATE_DIRECTORY;
	text_format(path, sizeof(path), "%s%s/handset", xdg ?: home, xdg ? "" : "/.local/state");
	return path;
}

/* Each client takes two descriptors, and one user alone may have 256 clients. */
static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

/* Looking through sysfs leaves holes in the heap, and each driver's thread would get its own. */
static void tighten_heap(void)
{
#ifdef __GLIBC__
	mallopt(M_ARENA_MAX, 1);
	mallopt(M_TOP_PAD, 0);
	malloc_trim(0);
#endif
}

static int open_front_ends(struct service *service)
{
	int error = server_open(service->hub, socket_path, &service->server);

	return !error && with_dbus ? sensor_proxy_open(service->hub, &service->proxy) : error;
}

static int start(struct service *service)
{
	if (config_open(config_path, CONFIG_DEFAULT_PATH, &service->config) < 0)
		return EXIT_FAILURE;

	service->loop = loop_new();
	if (service->loop && !loop_quit_on_signals(service->loop))
		service->hub = hub_new(service->loop, service->config,
				       state_directory ?: default_state_directory());
	if (!service->hub || !(service->virtual = virtual_sensors_new(service->hub)))
		return log_fail(EXIT_FAILURE, "cannot start: %s", strerror(errno));

	int error = sources_open(service->hub, source_specs.items, source_specs.count,
				 &service->sources);

	if (error)
		return error == -EINVAL ? EXIT_USAGE : EXIT_FAILURE;
	return open_front_ends(service);
}

static void stop(struct service *service)
{
	if (service->proxy)
		sensor_proxy_close(service->proxy);
	server_close(service->server);
	if (service->virtual)
		virtual_sensors_free(service->virtual);
	sources_close(service->sources);
	hub_free(service->hub);
	loop_free(service->loop);
	config_free(service->config);
}

static int run(int count, char **operands)
{
	struct service service = { 0 };

	if (with_dbus && !sensor_proxy_open)
		return command_misuse("this build leaves out --dbus");
	raise_descriptor_limit();

	int status = start(&service);

	tighten_heap();
	if (!status)
		status = loop_run(service.loop);
	stop(&service);
	return status;
}

static const struct flag flags[] = {
	FLAG_STRING("socket", "PATH", &socket_path, "Listen here, not on /run/handset/sensors"),
	FLAG_LIST("source", "SPEC", &source_specs, "Take sensors from here; may be repeated"),
	FLAG_BOOL("dbus", &with_dbus, "Also serve net.hadess.SensorProxy on the system bus"),
	FLAG_STRING("config", "FILE", &config_path, "Read this, not " CONFIG_DEFAULT_PATH),
	FLAG_STRING("state-dir", "DIR", &state_directory,
		    "Keep calibration here, not in " SYSTEM_STATE_DIRECTORY),
};

static const struct command sensord_command = {
	.name = "handset-sensord",
	.summary = "Serve the phone's sensors to any number of programs",
	.details = "SPEC is ssc, ssc:SOCKET, iio, akm8976, mediatek[:ROOT], hal:LIBRARY,\n"
		   "socket:PATH or replay:FILE. Without --source it finds the hardware itself.",
	.example = "handset-sensord --socket /tmp/sensors --source replay:walk.csv.gz",
	COMMAND_FLAGS(flags),
	.run = run,
};

int main(int argc, char **argv)
{
	return command_main(&sensord_command, argc, argv);
}
