/* sns.reg: the settings and factory calibration of a phone's sensors. It is only ever read. */
#pragma once

#include <limits.h>

#include "base/macro.h"

#define SMGR_GROUP_MAX 256 /* bytes; each group has a slot of this size */
#define SMGR_SLOTS 98
#define SMGR_REGISTRY_ADVICE                                                                    \
	"Copy sensors/sns.reg from the phone's persist partition (on a Samsung, "               \
	"FactoryApp/sensors/sns.reg from efs) to /lib/firmware/qcom/sensors/, readable by the " \
	"user handset, and restart handset-sensord."

struct smgr_registry_file {
	char path[PATH_MAX];
	char fault[PATH_MAX + 128]; /* "" or what is wrong, with the file's name */
	size_t length;
	uint8_t bytes[SMGR_SLOTS * SMGR_GROUP_MAX]; /* zeros behind `length` */
};

/*
 * Reads `chosen_path` or, given NULL, the first usable file in the places that distributions use.
 * Returns 0, -ENOENT if there is none, or another errno. A file that lacks only its last groups
 * gives 0 and a fault.
 */
int smgr_registry_load(struct smgr_registry_file *file, const char *system_root,
		       const char *chosen_path);

/* Where a group lies in the file. False for one that is in no known place. */
bool smgr_group_find(uint16_t group, size_t *offset, size_t *length);

/* The group in a slot, or -1. */
int smgr_group_in_slot(size_t slot);
