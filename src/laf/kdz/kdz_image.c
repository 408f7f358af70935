/* Puts the chunks of a firmware file together into partition images. */
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "laf/codec/gpt.h"
#include "laf/kdz/kdz.h"

#define PRIMARY_TABLE "PrimaryGPT"
#define BACKUP_TABLE "BackupGPT"
#define TABLE_CHUNK_MAX (1 << 20)

static int compare_partitions(const struct kdz_chunk *a, const struct kdz_chunk *b)
{
	return a->lun != b->lun ? (a->lun > b->lun) - (a->lun < b->lun)
				: strcmp(a->partition, b->partition);
}

/* Each variant is an image of its own. */
static int compare_owners(const struct kdz_chunk *a, const struct kdz_chunk *b)
{
	return compare_partitions(a, b)
		       ?: strcmp(a->variant ? a->name : "", b->variant ? b->name : "");
}

static int compare_chunks(const void *first, const void *second)
{
	const struct kdz_chunk *a = first, *b = second;

	return compare_owners(a, b) ?: (a->sector > b->sector) - (a->sector < b->sector);
}

static int compare_images(const void *first, const void *second)
{
	uint64_t a = ((const struct kdz_image *)first)->chunks->file_offset;
	uint64_t b = ((const struct kdz_image *)second)->chunks->file_offset;

	return (a > b) - (a < b);
}

uint64_t kdz_chunk_offset(const struct kdz *kdz, const struct kdz_image *image,
			  const struct kdz_chunk *chunk)
{
	return (chunk->sector - image->first_sector) * kdz->sector_size;
}

/* An image reaches as far as its last chunk trims, but not past `limit` unless its data does. */
static void measure(const struct kdz *kdz, struct kdz_image *image, uint64_t limit)
{
	const struct kdz_chunk *last = &image->chunks[image->chunk_count - 1];
	uint64_t offset = kdz_chunk_offset(kdz, image, last);

	image->size = MAX(offset + last->size,
			  MIN(offset + (uint64_t)last->trim_sectors * kdz->sector_size, limit));
	image->room = limit == UINT64_MAX ? offset + last->size : image->size;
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

static void place_by_table(struct kdz *kdz, const struct kdz_chunk *chunk, const uint8_t *bytes)
{
	struct gpt_header header;
	struct gpt_entry entry;
	const uint8_t *array = gpt_copy_parse(bytes, chunk->size, kdz->sector_size, &header);

	/* The chunk's own sums vouch for it; a table that is only a template places nothing. */
	for (uint32_t i = 0; array && i < header.entry_count; i++)
		if (gpt_entry_parse(&header, array, i, &entry))
			place_image(kdz, chunk->lun, &entry);
}

/* The header's flag for UFS is only a fallback: the table shows the unit of the sector numbers. */
static void take_sector_size(struct kdz *kdz, const struct kdz_chunk *chunk, const uint8_t *bytes)
{
	kdz->sector_size = gpt_copy_sector_size(bytes, chunk->size) ?: kdz->sector_size;
}

static int for_each_table(struct kdz *kdz,
			  void (*use)(struct kdz *kdz, const struct kdz_chunk *chunk,
				      const uint8_t *bytes))
{
	for (size_t i = 0; i < kdz->image_count; i++) {
		const struct kdz_chunk *chunk = kdz->images[i].chunks;

		if (strcmp(chunk->partition, PRIMARY_TABLE) != 0 || chunk->size > TABLE_CHUNK_MAX)
			continue;

		autofree uint8_t *bytes = malloc(chunk->size + 1);
		struct kdz_reader *reader = kdz_reader_new(kdz);
		int error = bytes && reader ? kdz_read_chunk(reader, chunk, 0, bytes, chunk->size)
					    : log_fail(-ENOMEM, "out of memory");

		kdz_reader_free(reader);
		if (error)
			return error;
		use(kdz, chunk, bytes);
	}
	return 0;
}

/* A variant goes by the name of its chunk, without ".img". */
static char *own_name(const struct kdz_chunk *chunk, char out[static sizeof(chunk->name)])
{
	text_copy(out, sizeof(chunk->name), chunk->variant ? chunk->name : chunk->partition);
	if (chunk->variant)
		*strrchr(out, '.') = '\0';
	return out;
}

static void name_image(const struct kdz *kdz, struct kdz_image *image)
{
	const struct kdz_chunk *chunk = image->chunks;
	char name[sizeof(chunk->name)], rival_name[sizeof(chunk->name)];
	char place[32], tamed[PARTITION_LABEL_MAX], other[PARTITION_LABEL_MAX];
	bool unique = true, clashes = false;

	label_make(tamed, own_name(chunk, name), false, "");
	for (const struct kdz_image *rival = kdz->images; rival < kdz->images + kdz->image_count;
	     rival++) {
		if (rival == image)
			continue;
		label_make(other, own_name(rival->chunks, rival_name), false, "");
		unique &= strcasecmp(rival_name, name) != 0;
		clashes |= rival->chunks->lun == chunk->lun && !strcasecmp(tamed, other);
	}
	if (clashes)
		text_format(place, sizeof(place), "lun%" PRIu32 ".%td", chunk->lun,
			    image - kdz->images);
	else
		text_format(place, sizeof(place), "lun%" PRIu32, chunk->lun);
	label_make(image->label, name, unique, place);
}

/* Where two chunks of a partition begin at one sector, all that are named *.img are variants. */
static void mark_variants(struct kdz *kdz)
{
	struct kdz_chunk *end = kdz->chunks + kdz->chunk_count;

	qsort(kdz->chunks, kdz->chunk_count, sizeof(*kdz->chunks), compare_chunks);
	for (struct kdz_chunk *first = kdz->chunks, *next; first < end; first = next) {
		bool rivals = false;

		for (next = first + 1; next < end && !compare_partitions(first, next); next++)
			rivals |= next->sector == next[-1].sector;
		for (; rivals && first < next; first++)
			first->variant = !fnmatch("*.img", first->name, FNM_CASEFOLD);
	}
}

static int group_chunks(struct kdz *kdz)
{
	qsort(kdz->chunks, kdz->chunk_count, sizeof(*kdz->chunks), compare_chunks);
	kdz->images = calloc(KDZ_IMAGES_MAX, sizeof(*kdz->images));
	if (!kdz->images)
		return log_fail(-ENOMEM, "out of memory");
	for (const struct kdz_chunk *chunk = kdz->chunks; chunk < kdz->chunks + kdz->chunk_count;
	     chunk++) {
		if (chunk == kdz->chunks || compare_owners(chunk - 1, chunk)) {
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
	mark_variants(kdz);
	if (group_chunks(kdz) < 0 || for_each_table(kdz, take_sector_size) < 0)
		return -EBADMSG;
	for (size_t i = 0; i < kdz->image_count; i++) {
		const char *name = kdz->images[i].chunks->partition;
		bool table = !strcmp(name, PRIMARY_TABLE) || !strcmp(name, BACKUP_TABLE);

		name_image(kdz, &kdz->images[i]);
		measure(kdz, &kdz->images[i], table ? 0 : UINT64_MAX);
	}
	return for_each_table(kdz, place_by_table);
}

int kdz_image_check(const struct kdz *kdz, const struct kdz_image *image)
{
	uint64_t end = 0;

	if (image->size > KDZ_IMAGE_SIZE_MAX)
		return log_fail(-EFBIG, "%s is damaged: %s would be larger than 1 TiB", kdz->path,
				image->label);
	for (size_t i = 0; i < image->chunk_count; i++) {
		uint64_t offset = kdz_chunk_offset(kdz, image, &image->chunks[i]);

		if (offset < end)
			return log_fail(-EBADMSG, "%s is damaged: chunks of %s overlap", kdz->path,
					image->label);
		end = offset + image->chunks[i].size;
	}
	return 0;
}
