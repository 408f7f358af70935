#include "laf/phone/disks.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/phone/gpt_read.h"

static int open_disk(struct disk *disk, bool writable)
{
	char path[32] = "";

	if (!disk->first)
		text_format(path, sizeof(path), "/dev/block/%s", disk->name);
	if (disk->first || writable)
		return remote_open(&disk->file, disk->session, path, writable);
	return remote_open_if_present(&disk->file, disk->session, path);
}

int disk_reopen(struct disk *disk)
{
	/* No reason to stop in mid-partition if this fails: reading back shows what was stored. */
	remote_close(&disk->file);

	int error = open_disk(disk, true);

	if (error)
		log_error("cannot open %s for writing: %s", disk->name,
			  laf_explain(disk->session, error));
	return error;
}

/* Offset 0 is the same in either unit, and every disk has two sectors. */
static int detect_sector_size(struct disk *disk)
{
	const uint8_t *start;

	disk->file.sector_size = UFS_SECTOR;
	disk->file.size = 2 * UFS_SECTOR;

	int error = remote_read(&disk->file, 0, 2 * UFS_SECTOR, &start);

	if (error)
		return error;
	if (!memcmp(start + EMMC_SECTOR, GPT_SIGNATURE, strlen(GPT_SIGNATURE))) {
		disk->file.sector_size = EMMC_SECTOR;
		return 0;
	}
	if (!memcmp(start + UFS_SECTOR, GPT_SIGNATURE, strlen(GPT_SIGNATURE)))
		return 0;
	return remote_infer_sector_size(&disk->file);
}

static int open_disks(struct laf_storage *storage, struct laf_session *session)
{
	for (size_t i = 0; i < DISKS_MAX; i++) {
		struct disk *disk = &storage->disks[i];

		*disk = (struct disk){ .session = session,
				       .first = !i,
				       .file.sector_size = UFS_SECTOR };
		text_format(disk->name, sizeof(disk->name), "sd%c", (int)('a' + i));

		int error = open_disk(disk, false);

		if (error)
			return error == -ENOENT ? 0 : error;
		storage->disk_count++;
		error = i ? 0 : detect_sector_size(disk);
		if (error)
			return error;
		if (disk->file.sector_size == EMMC_SECTOR) {
			text_copy(disk->name, sizeof(disk->name), "mmcblk0");
			break;
		}
	}
	return 0;
}

static int add_partitions(struct laf_storage *storage, struct disk *disk, const uint8_t *array)
{
	const struct gpt_header *table = &disk->table;
	struct partition *partitions =
		reallocarray(storage->partitions, storage->partition_count + table->entry_count,
			     sizeof(*partitions));
	uint64_t end = MIN(table->last_usable + 1, disk->file.size / disk->file.sector_size);
	struct sha256_ctx layout;
	char line[GPT_NAME_MAX + 64];

	if (!partitions)
		return -ENOMEM;
	storage->partitions = partitions;
	sha256_init(&layout);
	for (uint32_t i = 0; i < table->entry_count; i++) {
		struct partition *partition = &partitions[storage->partition_count];
		struct gpt_entry *entry = &partition->entry;

		*partition = (struct partition){ .disk = disk, .number = i + 1 };
		if (!gpt_entry_parse(table, array, i, entry))
			continue;
		partition->outside = entry->sectors && (entry->first_sector < table->first_usable ||
							entry->first_sector + entry->sectors > end);
		text_format(line, sizeof(line), "%" PRIu32 " %" PRIu64 " %" PRIu64 " %s\n",
			    partition->number, entry->first_sector, entry->sectors, entry->name);
		sha256_update(&layout, strlen(line), (const uint8_t *)line);
		storage->partition_count++;
	}
	digest_text(&layout, disk->layout);
	return 0;
}

static bool overlap(const struct gpt_entry *a, const struct gpt_entry *b)
{
	return MAX(a->first_sector, b->first_sector) <
	       MIN(a->first_sector + a->sectors, b->first_sector + b->sectors);
}

static void relate_partitions(struct laf_storage *storage)
{
	storage_for_each_partition(storage, partition) {
		bool unique = true;
		char place[24];

		storage_for_each_partition(storage, other) {
			if (other == partition)
				continue;
			unique &= strcasecmp(other->entry.name, partition->entry.name) != 0;
			partition->overlaps |= other->disk == partition->disk &&
					       overlap(&other->entry, &partition->entry);
		}
		text_format(place, sizeof(place), "%s.%" PRIu32, partition->disk->name,
			    partition->number);
		label_make(partition->label, partition->entry.name, unique, place);
	}
}

int storage_open(struct laf_storage *storage, struct laf_session *session)
{
	autofree uint8_t *array = malloc(GPT_ARRAY_MAX);

	*storage = (struct laf_storage){ 0 };

	int error = array ? open_disks(storage, session) : -ENOMEM;

	for (size_t i = 0; !error && i < storage->disk_count; i++) {
		struct disk *disk = &storage->disks[i];

		error = table_read(disk, array);
		if (!error && disk->has_table)
			error = add_partitions(storage, disk, array);
	}
	if (error)
		return log_fail(error, "cannot read the phone's disks: %s",
				laf_explain(session, error));
	relate_partitions(storage);
	return 0;
}

void storage_close(struct laf_storage *storage)
{
	for (size_t i = 0; i < storage->disk_count; i++)
		remote_close(&storage->disks[i].file);
	free(storage->partitions);
	*storage = (struct laf_storage){ 0 };
}

struct partition *storage_find(const struct laf_storage *storage, const char *label)
{
	storage_for_each_partition(storage, partition)
		if (!strcasecmp(partition->label, label))
			return partition;
	return NULL;
}

struct disk *storage_find_disk(struct laf_storage *storage, const char *name)
{
	for (size_t i = 0; i < storage->disk_count; i++)
		if (!strcasecmp(storage->disks[i].name, name))
			return &storage->disks[i];
	return NULL;
}

struct partition *storage_require(const struct laf_storage *storage, const char *label)
{
	struct partition *found = storage_find(storage, label);

	if (found)
		return found;
	storage_for_each_partition(storage, partition) {
		if (!strcasecmp(partition->entry.name, label)) {
			log_error("the name '%s' is ambiguous or unsafe\nUse a label from "
				  "'handset laf partitions', such as %s.",
				  label, partition->label);
			return NULL;
		}
	}
	log_error("the phone has no partition '%s'\nSee 'handset laf partitions'.", label);
	return NULL;
}

int partition_extent(const struct partition *partition, bool writing, struct extent *extent)
{
	const struct gpt_entry *entry = &partition->entry;
	uint32_t sector_size = partition->disk->file.sector_size;

	if (partition->outside)
		return log_fail(
			-ERANGE,
			"partition %s lies outside the usable part of %s, so it is left alone",
			partition->label, partition->disk->name);
	if (writing && partition->overlaps)
		return log_fail(-ERANGE,
				"partition %s overlaps another, which changing it would damage",
				partition->label);
	/* An empty entry may point anywhere. */
	*extent = (struct extent){ partition->disk,
				   entry->sectors ? entry->first_sector * sector_size : 0,
				   entry->sectors * sector_size, partition->label };
	return 0;
}

ssize_t extent_read(const struct extent *extent, uint64_t at, const uint8_t **data)
{
	struct disk *disk = extent->disk;
	size_t length = (size_t)MIN(extent->size - at, remote_chunk_size(&disk->file));
	int error = remote_read(&disk->file, extent->offset + at, length, data);

	if (error)
		return log_fail(error, "cannot read %s at byte %" PRIu64 ": %s", extent->label, at,
				laf_explain(disk->session, error));
	return (ssize_t)length;
}
