#include "laf/phone/gpt_read.h"

#include <errno.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/host/image_file.h"

struct copy {
	struct gpt_header header;
	bool header_sound;
	const char *fault;
	uint8_t *array;
};

/* Lets requests reach a sector that a table names, unless the kernel says that there is none. */
static bool extend(struct remote *file, uint64_t sector, uint64_t true_sectors)
{
	uint64_t sectors = true_sectors ? MIN(sector + 1, true_sectors) : sector + 1;

	file->size = MAX(file->size, sectors * file->sector_size);
	return sector < sectors;
}

static int read_copy(struct remote *file, uint64_t sector, uint64_t true_sectors, struct copy *copy)
{
	const struct gpt_header *header = &copy->header;
	const uint8_t *data;

	if (!extend(file, sector, true_sectors)) {
		copy->fault = "it lies beyond the end of the disk";
		return 0;
	}

	int error = remote_read(file, sector * file->sector_size, file->sector_size, &data);

	if (error)
		return error;
	copy->fault = gpt_header_parse(data, file->sector_size, sector, &copy->header);
	if (copy->fault)
		return 0;
	copy->header_sound = true;
	extend(file, header->last_usable, true_sectors);

	size_t size = (size_t)header->array_sectors * file->sector_size;

	for (size_t done = 0, length; done < size; done += length) {
		length = MIN(size - done, remote_chunk_size(file));
		error = remote_read(file, header->array_sector * file->sector_size + done, length,
				    &data);
		if (error)
			return error;
		memcpy(copy->array + done, data, length);
	}
	copy->fault = gpt_array_check(header, copy->array);
	return 0;
}

/* The size according to the phone's kernel, or 0 where the firmware does not let us ask. */
static uint64_t ask_sectors(const struct disk *disk)
{
	char text[64];
	struct laf_frame request = { LAF_TAG("EXEC"), .body = text }, reply;
	int64_t blocks;

	text_format(text, sizeof(text), "cat /sys/class/block/%s/size", disk->name);
	request.length = (uint32_t)strlen(text) + 1;
	if (laf_request(disk->session, &request, &reply) < 0)
		return 0;
	text_format(text, sizeof(text), "%.*s", (int)reply.length, (const char *)reply.body);
	/* The kernel counts 512 bytes, whatever the sector size. */
	return text_to_int(text, 16, UINT32_MAX, &blocks)
		       ? 0
		       : (uint64_t)blocks * 512 / disk->file.sector_size;
}

static bool agree(const struct gpt_header *a, const struct gpt_header *b)
{
	return a->array_crc == b->array_crc && a->first_usable == b->first_usable &&
	       a->last_usable == b->last_usable && !strcmp(a->guid, b->guid);
}

static void locate_copies(struct disk *disk, const struct copy *primary, const struct copy *backup)
{
	const struct gpt_header *table = &disk->table;
	uint64_t sector_size = disk->file.sector_size, sectors = disk->file.size / sector_size;
	uint64_t end =
		(primary->header_sound ? primary->header.array_sector : 2) + table->array_sectors;
	uint64_t start = backup->header_sound ? backup->header.array_sector
					      : sectors - MIN(sectors, table->array_sectors + 1);

	disk->primary_end = MIN(end, table->first_usable) * sector_size;
	disk->backup_start = MIN(MAX(start, table->last_usable + 1), sectors) * sector_size;
}

static void warn_of_damage(const struct disk *disk)
{
	if (disk->blank)
		log_warning("%s has no partition table", disk->name);
	else if (!disk->has_table)
		log_warning("%s has no usable partition table: %s", disk->name,
			    disk->primary_fault);
	else if (disk->primary_fault)
		log_warning(
			"the primary partition table of %s is damaged (%s); using its backup copy",
			disk->name, disk->primary_fault);
	else if (disk->backup_fault)
		log_warning("the backup partition table of %s is damaged: %s", disk->name,
			    disk->backup_fault);
}

int table_read(struct disk *disk, uint8_t *array)
{
	struct remote *file = &disk->file;
	autofree uint8_t *spare = malloc(GPT_ARRAY_MAX);
	struct copy primary = { .array = array };
	struct copy backup = { .array = spare, .fault = "nothing says where it is" };
	size_t start_size = 2 * file->sector_size;
	const uint8_t *start;

	file->size = start_size;

	int error = spare ? remote_read(file, 0, start_size, &start) : -ENOMEM;

	if (error)
		return error;
	disk->blank = local_is_zero(start, start_size);

	uint64_t last_sector = gpt_mbr_last_sector(start), true_sectors = ask_sectors(disk);

	error = read_copy(file, 1, true_sectors, &primary);
	/* Nothing in a header with a wrong CRC can be trusted to lie on the disk. */
	if (primary.header_sound)
		last_sector = primary.header.other_sector > primary.header.last_usable
				      ? primary.header.other_sector
				      : 0;
	else if (true_sectors)
		last_sector = true_sectors - 1;
	if (!error && last_sector > 1)
		error = read_copy(file, last_sector, true_sectors, &backup);
	if (error)
		return error;

	if (!primary.fault && !backup.fault && !agree(&primary.header, &backup.header))
		backup.fault = "it differs from the primary table";
	disk->primary_fault = primary.fault;
	disk->backup_fault = backup.fault;
	disk->has_table = !primary.fault || !backup.fault;
	if (disk->has_table) {
		disk->table = primary.fault ? backup.header : primary.header;
		if (primary.fault)
			memcpy(array, spare, disk->table.entry_count * disk->table.entry_size);
		locate_copies(disk, &primary, &backup);
	}
	warn_of_damage(disk);
	return 0;
}

struct extent table_extent(struct disk *disk, bool primary)
{
	if (primary)
		return (struct extent){ disk, 0, disk->primary_end, "the primary partition table" };
	return (struct extent){ disk, disk->backup_start, disk->file.size - disk->backup_start,
				"the backup partition table" };
}
