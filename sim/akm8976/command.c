#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sim/akm8976/controls.h"
#include "sim/akm8976/nodes.h"
#include "sim/commands.h"

static const char *socket_path, *control_path, *trace_path;
static bool use_cuse;

static const struct flag flags[] = {
	FLAG_BOOL("cuse", &use_cuse, "Create " AKM_DEVICE_PATH " through CUSE"),
	FLAG_STRING("socket", "PATH", &socket_path,
		    "Serve programs that preload libhandset-sim-akm8976.so"),
	FLAG_STRING("control", "PATH", &control_path, "Take commands there; 'help' lists them"),
	FLAG_STRING("trace", "FILE", &trace_path, "Write each call as a row of CSV; - for output"),
};

static int serve(struct loop *loop, FILE *trace)
{
	static struct driver driver;
	struct control *control = NULL;

	sim_akm_driver_init(&driver, trace);

	int status = use_cuse ? sim_akm_cuse_node_open(loop, &driver)
			      : sim_akm_socket_node_open(loop, &driver, socket_path);

	if (!status && control_path) {
		control = sim_akm_controls_open(loop, control_path, &driver);
		status = control ? 0 : -EIO;
	}
	if (!status) {
		log_info("simulated AKM8976A ready");
		status = loop_run(loop);
	}
	control_close(control);
	sim_akm_cuse_node_close();
	sim_akm_socket_node_close();
	return status;
}

static int run(int count, char **operands)
{
	bool to_output = trace_path && !strcmp(trace_path, "-");
	autofclose FILE *file = NULL;

	if (use_cuse == (socket_path != NULL))
		return command_misuse("give one of --cuse and --socket PATH");
	if (trace_path && !to_output) {
		file = fopen(trace_path, "we");
		if (!file)
			return log_fail(-errno, "cannot write %s: %s", trace_path, strerror(errno));
	}

	struct loop *loop = loop_new();
	int status = loop ? loop_quit_on_signals(loop) : -errno;

	if (status)
		log_error("cannot start the event loop: %s", strerror(-status));
	else
		status = serve(loop, to_output ? stdout : file);
	loop_free(loop);
	return status;
}

const struct command sim_akm8976_command = {
	.name = "akm8976",
	.summary = "An AKM8976A compass and accelerometer with its kernel driver",
	.details = "With --socket, start the program under test with LD_PRELOAD naming\n"
		   "libhandset-sim-akm8976.so and HANDSET_SIM_AKM8976 naming the socket.",
	.example = "handset-sim akm8976 --socket /tmp/akm --control /tmp/akm.control --trace -",
	COMMAND_FLAGS(flags),
	.run = run,
};
