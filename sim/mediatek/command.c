#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/commands.h"
#include "sim/control.h"
#include "sim/mediatek/node.h"
#include "sim/mediatek/tree.h"

static const char *root, *control_path;
static bool without_hub, is_late, uses_cuse;
static int kernel_choice;
static struct flag_list added, removed;

static int change(struct control_request *request,
		  void (*apply)(struct mtk_sim_sensor *sensor,
				const double values[static MTK_SIM_VALUES]))
{
	struct mtk_sim_sensor *sensor =
		mtk_sim_by_name(request->simulator, control_next_word(request));
	double values[MTK_SIM_VALUES] = { 0 };

	for (size_t i = 0; i < ARRAY_SIZE(values) && *request->arguments; i++)
		if (text_to_double(control_next_word(request), -1e9, 1e9, &values[i]))
			return -EINVAL;
	if (!sensor || *request->arguments)
		return -EINVAL;
	apply(sensor, values);
	return 0;
}

static int set(struct control_request *request)
{
	return change(request, mtk_sim_set);
}

static int set_bias(struct control_request *request)
{
	return change(request, mtk_sim_set_bias);
}

static int show(struct control_request *request)
{
	const struct mtk_sim_sensor *sensor =
		mtk_sim_by_name(request->simulator, request->arguments);

	if (!sensor)
		return -EINVAL;
	if (sensor->enabled)
		text_format(request->reply, sizeof(request->reply), "on %" PRId64 " %" PRId64,
			    sensor->period_ns, sensor->latency_ns);
	else
		text_copy(request->reply, sizeof(request->reply), "off");
	return 0;
}

static int show_calibration(struct control_request *request)
{
	const struct mtk_sim_sensor *sensor =
		mtk_sim_by_name(request->simulator, request->arguments);

	for (size_t i = 0; sensor && i < sensor->calibration_words; i++) {
		size_t length = strlen(request->reply);

		text_format(request->reply + length, sizeof(request->reply) - length, "%s%d",
			    i ? " " : "", sensor->calibration[i]);
	}
	return sensor ? 0 : -EINVAL;
}

static int fail(struct control_request *request)
{
	struct mtk_sim_phone *phone = request->simulator;
	bool on;

	if (text_to_bool(request->arguments, &on))
		return -EINVAL;
	phone->failure = on ? EIO : 0;
	return 0;
}

static int start_hub(struct control_request *request)
{
	((struct mtk_sim_phone *)request->simulator)->is_starting = false;
	return 0;
}

static int serve(struct mtk_sim_phone *phone, struct sim_mtk_tree *tree)
{
	static const struct control_command commands[] = {
		{ "set", "TYPE [VALUE]...", set }, { "bias", "TYPE X Y Z", set_bias },
		{ "show", "TYPE", show },	   { "calibration", "TYPE", show_calibration },
		{ "fail", "on|off", fail },	   { "start", "", start_hub },
	};
	struct control *control = NULL;
	int result = loop_quit_on_signals(phone->loop);

	tree->kernel.phone = phone;
	if (!result)
		result = phone->kernel->record_bytes ? hf_sim_node_open(phone, root)
						     : tree_mount(tree, root);
	if (!result && control_path &&
	    !(control = control_open(phone->loop, control_path, commands, ARRAY_SIZE(commands),
				     phone)))
		result = -EIO;
	if (!result) {
		log_info("ready: MediaTek sensors below %s", root ?: "/");
		result = loop_run(phone->loop);
	}
	control_close(control);
	hf_sim_node_close();
	tree_unmount(tree);
	return result;
}

/* Returns the first name that is no sensor's. */
static const char *equip(struct mtk_sim_phone *phone, const struct flag_list *names, bool present)
{
	for (size_t i = 0; i < names->count; i++) {
		struct mtk_sim_sensor *sensor = mtk_sim_by_name(phone, names->items[i]);

		if (!sensor)
			return names->items[i];
		sensor->present = present;
	}
	return NULL;
}

static int run(int count, char **operands)
{
	struct mtk_sim_phone phone = { .kernel = &mtk_sim_kernels[kernel_choice],
				       .is_starting = is_late };

	if (without_hub)
		for (phone.kernel = mtk_sim_kernels; phone.kernel->has_hub;)
			phone.kernel++;
	if (uses_cuse && (root || !phone.kernel->record_bytes))
		return command_misuse("--cuse takes the place of --root, for a kernel such as hf");
	if (!root && !uses_cuse)
		return command_misuse("--root is needed");
	mtk_sim_phone_init(&phone);

	const char *unknown = equip(&phone, &added, true) ?: equip(&phone, &removed, false);

	if (unknown)
		return command_misuse("the simulator has no sensor '%s'", unknown);

	autofree struct sim_mtk_tree *tree = calloc(1, sizeof(*tree));

	if (!tree || !(phone.loop = loop_new()))
		return log_fail(-errno, "cannot start: %m");

	int result = serve(&phone, tree);

	loop_free(phone.loop);
	return result;
}

static const struct flag flags[] = {
	FLAG_STRING("root", "DIR", &root, "Mount the phone's dev and sys on this empty directory"),
	FLAG_BOOL("cuse", &uses_cuse, "Make a real /dev/hf_manager instead; as root"),
	FLAG_CHOICE("kernel", MTK_SIM_KERNEL_NAMES, &kernel_choice,
		    "The kernel to play (default hub)"),
	FLAG_BOOL("no-hub", &without_hub, "The same as --kernel no-hub"),
	FLAG_LIST("with", "TYPE", &added, "Have this sensor too"),
	FLAG_LIST("without", "TYPE", &removed, "Lack this sensor"),
	FLAG_BOOL("late", &is_late, "Keep the hub starting until the command 'start'"),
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
