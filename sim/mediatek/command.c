#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/commands.h"
#include "sim/control.h"
#include "sim/mediatek/tree.h"

static const char *root, *control_path;
static bool without_hub;

static int set(struct control_request *request)
{
	struct kernel_sensor *sensor = kernel_find(request->simulator, control_next_word(request));
	double values[3] = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(values) && *request->arguments; i++)
		if (text_to_double(control_next_word(request), -1e9, 1e9, &values[i]))
			return -EINVAL;
	if (!sensor || *request->arguments)
		return -EINVAL;
	kernel_set(sensor, values);
	return 0;
}

static int show(struct control_request *request)
{
	const struct kernel_sensor *sensor = kernel_find(request->simulator, request->arguments);

	if (!sensor)
		return -EINVAL;
	if (sensor->enabled)
		text_format(request->reply, sizeof(request->reply), "on %" PRId64 " %" PRId64,
			    sensor->period_ns, sensor->latency_ns);
	else
		text_copy(request->reply, sizeof(request->reply), "off");
	return 0;
}

static int fail(struct control_request *request)
{
	struct kernel *kernel = request->simulator;
	bool on;

	if (text_to_bool(request->arguments, &on))
		return -EINVAL;
	kernel->failure = on ? EIO : 0;
	return 0;
}

static int serve(struct sim_mtk_tree *tree)
{
	static const struct control_command commands[] = {
		{ "set", "TYPE [VALUE]...", set },
		{ "show", "TYPE", show },
		{ "fail", "on|off", fail },
	};
	struct loop *loop = tree->kernel.loop;
	struct control *control = NULL;
	int result = loop_quit_on_signals(loop) ?: tree_mount(tree, root);

	if (!result && control_path &&
	    !(control = control_open(loop, control_path, commands, ARRAY_SIZE(commands),
				     &tree->kernel)))
		result = -EIO;
	if (!result) {
		log_info("ready: MediaTek sensors below %s", root);
		result = loop_run(loop);
	}
	control_close(control);
	tree_unmount(tree);
	return result;
}

static int run(int count, char **operands)
{
	if (!root)
		return command_misuse("--root is needed");

	autofree struct sim_mtk_tree *tree = calloc(1, sizeof(*tree));

	if (!tree || !(tree->kernel.loop = loop_new()))
		return log_fail(-errno, "cannot start: %m");
	tree->kernel.has_hub = !without_hub;

	int result = serve(tree);

	loop_free(tree->kernel.loop);
	return result;
}

static const struct flag flags[] = {
	FLAG_STRING("root", "DIR", &root, "Mount the phone's dev and sys on this empty directory"),
	FLAG_BOOL("no-hub", &without_hub,
		  "Be an older kernel that polls its chips and cannot batch"),
	FLAG_STRING("control", "PATH", &control_path, "Take commands on this socket; send 'help'"),
};

const struct command sim_mediatek_command = {
	.name = "mediatek",
	.summary = "Play the sensor nodes of a MediaTek Android kernel",
	.example = "mkdir /tmp/phone && handset-sim mediatek --root /tmp/phone &\n"
		   "handset-sensord --socket /tmp/sensors --source mediatek:/tmp/phone",
	COMMAND_FLAGS(flags),
	.run = run,
};
