/* LG's firmware files: a KDZ holds a DZ, which holds compressed chunks of partitions. */
#pragma once

#include "laf/codec/partition_name.h"
#include "laf/host/progress.h"

#define KDZ_CHUNKS_MAX 16384
#define KDZ_IMAGES_MAX 1024
#define KDZ_IMAGE_SIZE_MAX (UINT64_C(1) << 40)

struct kdz_chunk {
	char partition[33], name[65];
	bool variant; /* one of several for the same place, each for an operator */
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
	uint64_t room; /* the least size of its partition; a last chunk may trim beyond that */
};

struct kdz {
	int fd; /* stays the caller's */
	const char *path;
	int version; /* of the KDZ, or 0 for a bare DZ */
	char model[33], firmware[129];
	char id[33]; /* the MD5 of the chunk headers, which tells one firmware from another */
	uint32_t sector_size, rollback_version;
	struct kdz_chunk *chunks;
	size_t chunk_count;
	struct kdz_image *images;
	size_t image_count;
};

/* All of these log the cause of a failure. Release the object either way. */
int kdz_open(struct kdz *kdz, int fd, uint64_t size, const char *path);
void kdz_release(struct kdz *kdz);

/* Groups the chunks into images, and places these by the partition tables in the file. */
int kdz_find_images(struct kdz *kdz);

/* Where the chunk's bytes belong in its image. */
uint64_t kdz_chunk_offset(const struct kdz *kdz, const struct kdz_image *image,
			  const struct kdz_chunk *chunk);

/* Refuses an image whose chunks overlap, or that is past the limit. */
int kdz_image_check(const struct kdz *kdz, const struct kdz_image *image);

/*
 * Reads images in constant memory, with zeros for the gaps. Going forwards is cheap; going back
 * unpacks a chunk from its start. The read that takes a chunk's last byte checks its sums.
 */
struct kdz_reader;

struct kdz_reader *kdz_reader_new(const struct kdz *kdz);
void kdz_reader_free(struct kdz_reader *reader);
int kdz_read_chunk(struct kdz_reader *reader, const struct kdz_chunk *chunk, uint64_t offset,
		   uint8_t *out, size_t length);
int kdz_read_image(struct kdz_reader *reader, const struct kdz_image *image, uint64_t offset,
		   uint8_t *out, size_t length);

/* Writes an image, with holes for the gaps, and gives its CRC-32. Progress counts the chunks. */
int kdz_extract(const struct kdz *kdz, const struct kdz_image *image, const char *path,
		struct laf_progress *progress, uint32_t *crc);
