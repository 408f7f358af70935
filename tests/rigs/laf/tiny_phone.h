/* A phone of 40 KiB, its firmware files, and `handset laf` run against it within this process. */
#pragma once

#include "base/macro.h"

#define TINY_DISK_SIZE (80 * 512)
#define TINY_STOCK 9 /* the unit that firmware comes from */

/* What the test knows of a partition, apart from the code under test. */
struct tiny_partition {
	const char *name;
	size_t offset, size;
	bool guarded, unique, loader; /* unique: to the unit */
};

#define TINY_PARTITIONS 9
extern const struct tiny_partition tiny_layout[TINY_PARTITIONS];

struct tiny_phone {
	uint8_t *disk; /* shared with the simulator */
	int fd, unit;
	const char *model;
	size_t profile;
};

/* What goes wrong during a command, at the request that `countdown` reaches. */
struct tiny_trouble {
	enum {
		TROUBLE_NONE,
		TROUBLE_LOST_REQUEST,
		TROUBLE_LOST_REPLY,
		TROUBLE_SIGNAL,
		TROUBLE_DROPPED_WRITE,
		TROUBLE_KINDS
	} kind;
	unsigned int countdown;
};

void tiny_phone_open(struct tiny_phone *phone, int unit, const char *model);
void tiny_phone_close(struct tiny_phone *phone);

/* Every partition says whose it is, and the loaders have the level. */
void tiny_fill(uint8_t *bytes, const struct tiny_partition *partition, int unit, int level);
void tiny_fill_disk(uint8_t *disk, int unit, int level);

/* Both give -1 if the partition does not say. */
int tiny_unit(const uint8_t *disk, const struct tiny_partition *partition);
int tiny_level(const uint8_t *disk, const struct tiny_partition *partition);

void tiny_save(const char *path, const void *data, size_t length);
void tiny_save_firmware(const char *path, const char *model, int level);

/* The words after "handset laf". Its output is appended to `log_fd`. Returns the exit status. */
int tiny_run(struct tiny_phone *phone, const char *line, struct tiny_trouble *trouble, int log_fd);
