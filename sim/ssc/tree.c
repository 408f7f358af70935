/* A board's files, where its distribution has them. Their content is ours, in the vendors' form. */
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/ssc/boards.h"

#define DEVICE_TREE "sys/firmware/devicetree/base"
#define ITEM(type, data) "{\"type\":\"" type "\",\"ver\":\"0\",\"data\":\"" data "\"}"

struct system {
	const struct sim_board *board;
	const char *root;
	int error;
};

/* In the content, '|' stands for a NUL. */
PRINTF(4, 5)
static void put(struct system *system, const char *directory, const char *name, const char *format,
		...)
{
	char path[PATH_MAX], content[1024];
	va_list arguments;

	if (system->error)
		return;
	va_start(arguments, format);
	vsnprintf(content, sizeof(content), format, arguments);
	va_end(arguments);

	size_t length = strlen(content);

	for (size_t i = 0; i < length; i++)
		if (content[i] == '|')
			content[i] = '\0';
	text_format(path, sizeof(path), "%s/%s/%s", system->root, directory, name);

	char *slash = strrchr(path, '/');

	*slash = '\0';
	system->error = directory_create(path, 0755);
	*slash = '/';
	system->error = system->error ?: file_replace(path, content, length, 0644);
	if (system->error)
		log_error("cannot write %s: %s\nGive --system-root a directory of your own.", path,
			  strerror(-system->error));
}

/* The configuration has no calibration, and the phone's own registry has. */
static void put_part(struct system *system, const char *tree, unsigned int layout, const char *chip)
{
	const struct sim_board *board = system->board;
	char name[128];

	text_format(name, sizeof(name), "sensors/config/%s_%s_0.json", board->soc, chip);
	if (layout & TREE_CONFIG)
		put(system, tree, name,
		    "{\"config\":{\"hw_platform\":[\"%s\"],\"soc_id\":[\"%s\"]},\n"
		    "\"%s_0_platform\":{\"owner\":\"%s\",\"fac_cal\":" ITEM("flt", "0.0") "}}\n",
		    board->platform, board->soc_id, chip, chip);
	text_format(name, sizeof(name), "sensors/registry/%s%s_0_platform",
		    layout & TREE_NESTED ? "registry/" : "", chip);
	put(system, tree, name,
	    "{\"%s_0_platform\":{\"owner\":\"%s\",\"fac_cal\":" ITEM("flt", "0.11") "}}", chip,
	    chip);
}

static void put_tree(struct system *system, const char *tree, unsigned int layout,
		     const char *settings)
{
	const struct sim_board *board = system->board;

	for (size_t i = 0; i < BOARD_PARTS_MAX && board->parts[i].name; i++)
		put_part(system, tree, layout, board->parts[i].name);
	if (layout & TREE_CONFIG)
		put(system, tree, settings,
		    "version=1\nfile=hw_platform=/sys/devices/soc0/hw_platform\n"
		    "file=soc_id=/sys/devices/soc0/soc_id\n"
		    "file=output=/mnt/vendor/persist/sensors/registry/registry\n");
	if (layout & TREE_SOCINFO) {
		put(system, tree, "socinfo/hw_platform", "%s\n", board->platform);
		put(system, tree, "socinfo/soc_id", "%s\n", board->soc_id);
	}
	if (layout & TREE_CONTROL_FILE)
		put(system, tree, "sensors/sns_reg_ctrl", "%s", "");
}

static void put_postmarketos(struct system *system)
{
	const struct sim_board *board = system->board;
	char tree[128];

	text_format(tree, sizeof(tree), "usr/share/qcom/%s/%s", board->soc, board->root);
	put_tree(system, tree, board->tree, "sensors/sns_reg.conf");
	if (board->root_is_named)
		put(system, "usr/share/hexagonrpcd",
		    strstr(board->node, "sdsp") ? "hexagonrpcd-sdsp.conf"
						: "hexagonrpcd-adsp-sensorspd.conf",
		    "hexagonrpcd_fw_dir=\"/%s\"\n", tree);
	if (board->udev_matrix)
		put(system, "usr/lib/udev/rules.d", "81-libssc.rules",
		    "SUBSYSTEM==\"misc\", KERNEL==\"fastrpc-*\", ENV{ACCEL_MOUNT_MATRIX}=\"%s\"\n",
		    board->udev_matrix);
}

int board_write_system(const struct sim_board *board, bool is_mobian, const char *system_root)
{
	struct system system = { board, system_root };
	char devices[PATH_MAX];

	put(&system, DEVICE_TREE, "compatible", "%s|qcom,%s|", board->compatible, board->soc);
	put(&system, DEVICE_TREE, "model", "%s|", board->model);
	if (!is_mobian)
		put_postmarketos(&system);
	else if (!(board->mobian_tree & TREE_ABSENT))
		put_tree(&system, "var/lib/droid-juicer/sensors", board->mobian_tree,
			 "sensors/sns_reg_config");

	/* The node in it is for `handset-sim fastrpc` to make. */
	text_format(devices, sizeof(devices), "%s/dev", system_root);
	return system.error ?: directory_create(devices, 0755);
}
