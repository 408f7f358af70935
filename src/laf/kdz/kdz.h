/* LG's firmware files: a KDZ holds a DZ, which holds compressed chunks of partitions. */
#pragma once

#include "laf/codec/partition_name.h"
#include "laf/host/progress.h"

#define KDZ_CHUNKS_MAX 16384
#define KDZ_IMAGES_MAX 1024
#define KDZ_IMAGE_SIZE_MAX (UINT64_C(1) << 40)

struct kdz_chunk {
	char partition[33];
	uint32_t lun, sector, trim_sectors;
	uint32_t size, packed_size;
	uint64_t file_offset; /* of the packed data */
	uint32_t crc;	      /* 0 if the file has none */
	uint8_t md5[16];
};

/* The chunks of one partition, in the order of their sectors. */
struct kdz_image {
	char label[PARTITION_LABEL_MAX];
	const struct kdz_chunk *chunks;
	size_t chunk_count;
	uint64_t first_sector, size;
};

struct kdz {
	int fd; /* stays the caller's */
	const char *path;
	int version; /* of the KDZ, or 0 for a bare DZ */
	char model[33], firmware[129];
	uint32_t sector_size, rollback_version;
	struct kdz_chunk *chunks;
	size_t chunk_count;
	struct kdz_image *images;
	size_t image_count;
};

/* Takes `length` unpacked bytes that belong at `offset` of the image. Logs its own failures. */
typedef int (*kdz_sink_fn)(void *context, uint64_t offset, const uint8_t *data, size_t length);

/* All of these log the cause of a failure. Release the object either way. */
int kdz_open(struct kdz *kdz, int fd, uint64_t size, const char *path);
void kdz_release(struct kdz *kdz);

/* Sums are checked when a chunk is through, so the bytes count only if this succeeds. */
int kdz_unpack_chunk(const struct kdz *kdz, const struct kdz_chunk *chunk, uint64_t offset,
		     kdz_sink_fn sink, void *context);

/* Groups the chunks into images, and places these by the partition tables in the file. */
int kdz_find_images(struct kdz *kdz);

/* Writes DIRECTORY/LABEL.img, with holes for the gaps. Progress counts unpacked bytes. */
int kdz_extract(const struct kdz *kdz, const struct kdz_image *image, const char *directory,
		struct laf_progress *progress);
