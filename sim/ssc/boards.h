/* The real phones that the simulator can play, as distributions set them up. */
#pragma once

#include "motion/quaternion.h"

#define BOARD_PARTS_MAX 6

struct board_part {
	const char *name, *vendor;
	const char *data_types; /* between commas */
};

/* What a tree holds besides sensors/registry. */
enum {
	TREE_CONFIG = 1, /* with the settings */
	TREE_SOCINFO = 2,
	TREE_CONTROL_FILE = 4, /* sns_reg_ctrl */
	TREE_NESTED = 8,       /* the registry is in sensors/registry/registry */
	TREE_ABSENT = 16,      /* the distribution has no files for the phone */
};

struct sim_board {
	const char *name, *model, *compatible, *soc, *soc_id, *platform;
	const char *node; /* under /dev */

	/* The first is the accelerometer and gyroscope. */
	struct board_part parts[BOARD_PARTS_MAX];
	struct vec3 gyro_bias, hard_iron;
	struct quat mounting; /* from the axes that the core gives that chip to the phone's */
	bool rates_begin_with_zero;

	/* postmarketOS */
	const char *root; /* below /usr/share/qcom/SOC */
	bool root_is_named;
	unsigned int tree;
	const char *udev_matrix;
	bool placement_is_negated;

	unsigned int mobian_tree;
};

extern const struct sim_board sim_boards[];
extern const size_t sim_board_count;

/* tree.c: lays out the device tree, the udev rule and the vendor's files. Logs a failure. */
int board_write_system(const struct sim_board *board, bool is_mobian, const char *system_root);
