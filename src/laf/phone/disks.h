/* The disks of a phone and their partitions. Everything here logs the cause of a failure. */
#pragma once

#include "laf/codec/gpt.h"
#include "laf/codec/partition_name.h"
#include "laf/codec/partition_role.h"
#include "laf/host/digest.h"
#include "laf/phone/file.h"

#define DISKS_MAX 8
#define DISK_NAME_MAX 8

struct disk {
	char name[DISK_NAME_MAX]; /* under /dev/block */
	struct remote file;	  /* holds the sector size, and the size as far as it is known */
	struct laf_session *session;
	bool first;
	bool blank;				  /* it never had a table */
	bool has_table;				  /* one copy at least is sound */
	struct gpt_header table;		  /* that copy */
	const char *primary_fault, *backup_fault; /* NULL for a sound copy */
	uint64_t primary_end, backup_start;	  /* the copies lie before and from these bytes */
	char layout[DIGEST_TEXT_MAX];		  /* a sum over each entry's name and place */
};

/* A run of bytes on a disk. */
struct extent {
	struct disk *disk;
	uint64_t offset, size;
	const char *label;
};

struct partition {
	struct disk *disk;
	uint32_t number; /* from 1 */
	struct gpt_entry entry;
	char label[PARTITION_LABEL_MAX];
	bool outside, overlaps;
};

struct laf_storage {
	struct disk disks[DISKS_MAX];
	size_t disk_count;
	struct partition *partitions;
	size_t partition_count;
};

#define storage_for_each_partition(storage, each)               \
	for (struct partition * (each) = (storage)->partitions; \
	     (each) && (each) < (storage)->partitions + (storage)->partition_count; (each)++)

/* Finds every disk and reads its table. Close the storage whether or not this succeeds. */
int storage_open(struct laf_storage *storage, struct laf_session *session);
void storage_close(struct laf_storage *storage);

/* By label, in any letter case. These two return NULL without a message. */
struct partition *storage_find(const struct laf_storage *storage, const char *label);
struct disk *storage_find_disk(struct laf_storage *storage, const char *name);

/* The same for a name that the user gave, with a message that helps. */
struct partition *storage_require(const struct laf_storage *storage, const char *label);

/* Refuses a partition that leaves its disk or, for writing, shares sectors with another. */
int partition_extent(const struct partition *partition, bool writing, struct extent *extent);

/* Closes the disk, which makes the phone write out its cache, and opens it for writing. */
int disk_reopen(struct disk *disk);

/* Reads the chunk that begins `at` bytes into the extent, and returns its length. */
ssize_t extent_read(const struct extent *extent, uint64_t at, const uint8_t **data);
