#include "sim/ssc/boards.h"

#define NEGATION "-1, 0, 0; 0, -1, 0; 0, 0, -1"
#define MOTION "accel,gyro,sensor_temperature"
#define OPTICS "ambient_light,proximity"

/* The biases are made up, since each phone of a model has its own. */
/* clang-format off */
const struct sim_board sim_boards[] = {
	{ "oneplus6", "OnePlus 6", "oneplus,enchilada", "sdm845", "321", "MTP", "fastrpc-sdsp",
	  { { "bmi160", "BOSCH", MOTION }, { "ak0991x", "akm", "mag" },
	    { "tmd2725", "ams AG", OPTICS }, { "bu52053nvx", "ROHM", "hall" } },
	  { 0.004f, -0.011f, 0.007f }, { -62, 141, -88 }, { .w = 1 },
	  .root = "OnePlus/oneplus6", .root_is_named = true,
	  .tree = TREE_CONFIG | TREE_CONTROL_FILE, .placement_is_negated = true,
	  .mobian_tree = TREE_CONFIG },

	/* With the OnePlus 6's registry, its chip comes out half a turn about x. */
	{ "oneplus6t", "OnePlus 6T", "oneplus,fajita", "sdm845", "321", "MTP", "fastrpc-sdsp",
	  { { "lsm6dsm", "STMicro", MOTION }, { "ak0991x", "akm", "mag" },
	    { "tmd2725", "ams AG", OPTICS }, { "bu52053nvx", "ROHM", "hall" } },
	  { 0.021f, -0.034f, 0.009f }, { 180, -190, 147 }, { .x = 1 },
	  .root = "OnePlus/oneplus6", .root_is_named = true,
	  .tree = TREE_CONFIG | TREE_CONTROL_FILE, .udev_matrix = "-1, 0, 0; 0, 1, 0; 0, 0, -1",
	  .mobian_tree = TREE_CONFIG },

	{ "pixel3a", "Google Pixel 3a", "google,sargo", "sdm670", "336", "OEM", "fastrpc-adsp",
	  { { "bmi160", "BOSCH", MOTION }, { "lis2mdl", "STMicro", "mag" },
	    { "tmd2725", "ams AG", OPTICS }, { "bmp380", "Bosch", "pressure" },
	    { "sx9320", "Semtech", "sar" } },
	  { -0.006f, 0.003f, 0.012f }, { 24, -57, 96 }, { .w = 1 }, .rates_begin_with_zero = true,
	  .root = "Google/sargo", .root_is_named = true, .placement_is_negated = true,
	  .mobian_tree = TREE_CONFIG },

	{ "shift6mq", "SHIFT SHIFT6mq", "shift,axolotl", "sdm845", "321", "MTP", "fastrpc-sdsp",
	  { { "icm206xx", "InvenSense", MOTION }, { "mmc5603x", "memsic", "mag" },
	    { "stk3x1x", "sensortek", OPTICS }, { "bmp285", "Bosch", "pressure" } },
	  { 0.017f, 0.026f, -0.014f }, { -310, 95, 420 }, { .w = 1 },
	  .root = "SHIFT/axolotl", .root_is_named = true, .tree = TREE_CONFIG,
	  .udev_matrix = NEGATION, .mobian_tree = TREE_CONFIG | TREE_NESTED },

	{ "fairphone5", "Fairphone 5", "fairphone,fp5", "qcm6490", "497", "IDP", "fastrpc-adsp",
	  { { "lsm6dso", "STMicro", MOTION }, { "mmc56x3x", "memsic", "mag" },
	    { "stk3a5x", "sensortek", OPTICS } },
	  { 0.008f, 0.005f, -0.019f }, { 77, 230, -165 }, { .w = 1 },
	  .root = "Fairphone/fp5", .tree = TREE_CONFIG | TREE_SOCINFO, .udev_matrix = NEGATION,
	  .mobian_tree = TREE_ABSENT },
};
/* clang-format on */

const size_t sim_board_count = ARRAY_SIZE(sim_boards);
