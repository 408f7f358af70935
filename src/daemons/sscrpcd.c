#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/command.h"
#include "base/dbus/sleep_watch.h"
#include "base/log.h"
#include "fastrpc/locate.h"
#include "fastrpc/supervisor.h"

#define STATE_DIRECTORY "/var/lib/handset-sscrpcd"

static const char *root, *device, *state_directory = STATE_DIRECTORY, *system_root = "";
static struct flag_list properties;

struct service {
	struct tree *tree;
	struct fastrpc_server *server;
	struct loop *loop;
	struct supervisor *supervisor;
	struct sleep_watch *sleep_watch;
};

static int open_server(struct service *service)
{
	char found[PATH_MAX];

	if (!root && fastrpc_find_root(system_root, found) < 0)
		return log_fail(
			EXIT_FAILURE,
			"cannot find this phone's sensor files in %s or of droid-juicer\n"
			"Install the phone's firmware package, or give the directory that holds "
			"sensors/config with --root.",
			found);
	if (tree_new(root ?: found, state_directory, system_root, &service->tree) < 0)
		return EXIT_FAILURE;
	if (!(service->server = fastrpc_server_new(service->tree)))
		return log_fail(EXIT_FAILURE, "out of memory");
	for (size_t i = 0; i < properties.count; i++)
		if (fastrpc_server_set_property(service->server, properties.items[i]) < 0)
			return command_misuse("--property takes NAME=VALUE, not '%s'",
					      properties.items[i]);
	log_info("the DSP reads from %s and writes to %s", root ?: found, state_directory);
	return 0;
}

/* Suspend would interrupt the waiting call, and the kernel would send it to the DSP again. */
static void sleep_changed(void *data, bool sleeping)
{
	struct service *service = data;

	supervisor_set_paused(service->supervisor, sleeping);
	if (!sleeping)
		return;
	log_info("detached for suspend");
	sleep_watch_ready(service->sleep_watch);
}

static void sleep_unavailable(void *data, const char *cause)
{
	log_warning("cannot learn of suspend from logind: %s\n"
		    "Some phones crash unless this server is stopped before they suspend.",
		    cause);
}

static int start(struct service *service)
{
	static const struct sleep_handler handler = { "handset-sscrpcd",
						      "Detach from the sensor DSP", sleep_changed,
						      sleep_unavailable };

	service->loop = loop_new();

	int error = service->loop ? loop_quit_on_signals(service->loop) : -errno;

	error = error
			?: supervisor_new(service->loop, service->server, device, system_root,
					  &service->supervisor);
	if (error)
		return log_fail(EXIT_FAILURE, "cannot start: %s", strerror(-error));
	if (sleep_watch_new)
		service->sleep_watch = sleep_watch_new(service->loop, &handler, service);
	return 0;
}

static int run(int count, char **operands)
{
	struct service service = { 0 };
	int status = open_server(&service) ?: start(&service) ?: loop_run(service.loop);

	if (service.sleep_watch)
		sleep_watch_free(service.sleep_watch);
	supervisor_free(service.supervisor);
	loop_free(service.loop);
	fastrpc_server_free(service.server);
	tree_free(service.tree);
	return status;
}

static const struct flag flags[] = {
	FLAG_STRING("root", "DIR", &root, "The vendor's files; by default the distribution's"),
	FLAG_STRING("device", "PATH", &device, "The FastRPC node; by default the sensor DSP's"),
	FLAG_STRING("state-dir", "DIR", &state_directory, "For writes, not " STATE_DIRECTORY),
	FLAG_LIST("property", "NAME=VALUE", &properties, "An Android property; may be repeated"),
	FLAG_STRING("system-root", "DIR", &system_root, "Look for the system's files here"),
};

static const struct command sscrpcd_command = {
	.name = "handset-sscrpcd",
	.summary = "Serve files to Qualcomm's sensor DSP",
	.details = "Without it the DSP cannot read its registry, and the phone shows no sensors.\n"
		   "The vendor's files and the persist partition are never changed.",
	.example = "handset-sscrpcd --root /usr/share/qcom/sdm845/OnePlus/oneplus6",
	COMMAND_FLAGS(flags),
	.run = run,
};

int main(int argc, char **argv)
{
	return command_main(&sscrpcd_command, argc, argv);
}
