/* Puts the chunks of a firmware file together into partition images. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/codec/gpt.h"
#include "laf/host/image_file.h"
#include "laf/kdz/kdz.h"

#define PRIMARY_TABLE "PrimaryGPT"
#define BACKUP_TABLE "BackupGPT"
#define TABLE_CHUNK_MAX (1 << 20)

struct extraction {
	struct laf_output output;
	struct laf_progress *progress;
};

static int compare_partitions(const struct kdz_chunk *a, const struct kdz_chunk *b)
{
	return a->lun != b->lun ? (a->lun > b->lun) - (a->lun < b->lun)
				: strcmp(a->partition, b->partition);
}

static int compare_chunks(const void *first, const void *second)
{
	const struct kdz_chunk *a = first, *b = second;

	return compare_partitions(a, b) ?: (a->sector > b->sector) - (a->sector < b->sector);
}

static int compare_images(const void *first, const void *second)
{
	uint64_t a = ((const struct kdz_image *)first)->chunks->file_offset;
	uint64_t b = ((const struct kdz_image *)second)->chunks->file_offset;

	return (a > b) - (a < b);
}

static uint64_t chunk_offset(const struct kdz *kdz, const struct kdz_image *image,
			     const struct kdz_chunk *chunk)
{
	return (chunk->sector - image->first_sector) * kdz->sector_size;
}

/* An image reaches as far as its last chunk trims, but not past `limit` unless its data does. */
static void measure(const struct kdz *kdz, struct kdz_image *image, uint64_t limit)
{
	const struct kdz_chunk *last = &image->chunks[image->chunk_count - 1];
	uint64_t offset = chunk_offset(kdz, image, last);

	image->size = MAX(offset + last->size,
			  MIN(offset + (uint64_t)last->trim_sectors * kdz->sector_size, limit));
}

static int keep_in_memory(void *buffer, uint64_t offset, const uint8_t *data, size_t length)
{
	memcpy((uint8_t *)buffer + offset, data, length);
	return 0;
}

/* A partition may begin before its first chunk. */
static void place_image(struct kdz *kdz, uint32_t lun, const struct gpt_entry *entry)
{
	for (struct kdz_image *image = kdz->images; image < kdz->images + kdz->image_count;
	     image++) {
		const struct kdz_chunk *first = image->chunks;

		if (first->lun != lun || strcmp(first->partition, entry->name) != 0 ||
		    first->sector < entry->first_sector ||
		    first->sector - entry->first_sector >= entry->sectors)
			continue;
		image->first_sector = entry->first_sector;
		measure(kdz, image, entry->sectors * kdz->sector_size);
	}
}

static int place_by_table(struct kdz *kdz, const struct kdz_chunk *chunk)
{
	autofree uint8_t *bytes = calloc(1, TABLE_CHUNK_MAX);
	struct gpt_header header;
	struct gpt_entry entry;

	if (!bytes)
		return log_fail(-ENOMEM, "out of memory");
	if (kdz_unpack_chunk(kdz, chunk, 0, keep_in_memory, bytes) < 0)
		return -EBADMSG;
	/* The chunk's own sums vouch for it; a table that is only a template places nothing. */
	if (gpt_header_parse(bytes + kdz->sector_size, kdz->sector_size, 1, &header) ||
	    (header.array_sector + header.array_sectors) * kdz->sector_size > chunk->size)
		return 0;
	for (uint32_t i = 0; i < header.entry_count; i++)
		if (gpt_entry_parse(&header, bytes + header.array_sector * kdz->sector_size, i,
				    &entry))
			place_image(kdz, chunk->lun, &entry);
	return 0;
}

static void name_image(const struct kdz *kdz, struct kdz_image *image)
{
	const struct kdz_chunk *chunk = image->chunks;
	char place[32], tamed[PARTITION_LABEL_MAX], other[PARTITION_LABEL_MAX];
	bool unique = true, clashes = false;

	label_make(tamed, chunk->partition, false, "");
	for (const struct kdz_image *rival = kdz->images; rival < kdz->images + kdz->image_count;
	     rival++) {
		if (rival == image)
			continue;
		label_make(other, rival->chunks->partition, false, "");
		unique &= strcasecmp(rival->chunks->partition, chunk->partition) != 0;
		clashes |= rival->chunks->lun == chunk->lun && !strcasecmp(tamed, other);
	}
	if (clashes)
		text_format(place, sizeof(place), "lun%" PRIu32 ".%td", chunk->lun,
			    image - kdz->images);
	else
		text_format(place, sizeof(place), "lun%" PRIu32, chunk->lun);
	label_make(image->label, chunk->partition, unique, place);
}

static int group_chunks(struct kdz *kdz)
{
	qsort(kdz->chunks, kdz->chunk_count, sizeof(*kdz->chunks), compare_chunks);
	kdz->images = calloc(KDZ_IMAGES_MAX, sizeof(*kdz->images));
	if (!kdz->images)
		return log_fail(-ENOMEM, "out of memory");
	for (const struct kdz_chunk *chunk = kdz->chunks; chunk < kdz->chunks + kdz->chunk_count;
	     chunk++) {
		if (chunk == kdz->chunks || compare_partitions(chunk - 1, chunk)) {
			if (kdz->image_count == KDZ_IMAGES_MAX)
				return log_fail(-E2BIG, "%s has more than %d partitions", kdz->path,
						KDZ_IMAGES_MAX);
			kdz->images[kdz->image_count++] =
				(struct kdz_image){ .chunks = chunk,
						    .first_sector = chunk->sector };
		}
		kdz->images[kdz->image_count - 1].chunk_count++;
	}
	qsort(kdz->images, kdz->image_count, sizeof(*kdz->images), compare_images);
	return 0;
}

int kdz_find_images(struct kdz *kdz)
{
	int error = group_chunks(kdz);

	for (size_t i = 0; !error && i < kdz->image_count; i++) {
		const char *name = kdz->images[i].chunks->partition;
		bool table = !strcmp(name, PRIMARY_TABLE) || !strcmp(name, BACKUP_TABLE);

		name_image(kdz, &kdz->images[i]);
		measure(kdz, &kdz->images[i], table ? 0 : UINT64_MAX);
	}
	for (size_t i = 0; !error && i < kdz->image_count; i++) {
		const struct kdz_chunk *chunk = kdz->images[i].chunks;

		if (!strcmp(chunk->partition, PRIMARY_TABLE) && chunk->size <= TABLE_CHUNK_MAX)
			error = place_by_table(kdz, chunk);
	}
	return error;
}

static int write_to_file(void *context, uint64_t offset, const uint8_t *data, size_t length)
{
	struct extraction *extraction = context;

	progress_add(extraction->progress, length);
	return output_write(&extraction->output, data, length);
}

int kdz_extract(const struct kdz *kdz, const struct kdz_image *image, const char *directory,
		struct laf_progress *progress)
{
	struct extraction extraction = { .progress = progress };
	char path[PATH_MAX];
	uint64_t end = 0;

	if (image->size > KDZ_IMAGE_SIZE_MAX)
		return log_fail(-EFBIG, "%s is damaged: %s would be larger than 1 TiB", kdz->path,
				image->label);
	if (local_path(path, directory, image->label, ".img") < 0)
		return -ENAMETOOLONG;

	int error = output_create(&extraction.output, path);

	for (size_t i = 0; !error && i < image->chunk_count; i++) {
		const struct kdz_chunk *chunk = &image->chunks[i];
		uint64_t offset = chunk_offset(kdz, image, chunk);

		if (offset < end)
			error = log_fail(-EBADMSG, "%s is damaged: chunks of %s overlap", kdz->path,
					 image->label);
		error = error ?: output_resize(&extraction.output, offset);
		error = error ?: kdz_unpack_chunk(kdz, chunk, offset, write_to_file, &extraction);
		end = offset + chunk->size;
	}
	error = error ?: output_resize(&extraction.output, image->size);
	return output_finish(&extraction.output, error);
}
