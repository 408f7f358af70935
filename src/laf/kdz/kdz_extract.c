/* Writes an image of a firmware file to a file of its own. */
#include <errno.h>
#include <zlib.h>

#include "base/log.h"
#include "laf/host/image_file.h"
#include "laf/kdz/kdz.h"

struct extraction {
	struct laf_output output;
	struct kdz_reader *reader;
	struct laf_progress *progress;
	uint64_t size;
	uLong crc;
};

/* A gap may be 100 GB, so it is not summed but only multiplied in. */
static int skip_to(struct extraction *extraction, uint64_t offset)
{
	const uLong inverted = UINT32_MAX;

	while (extraction->size < offset) {
		uint64_t zeros = MIN(offset - extraction->size, INT32_MAX);

		extraction->crc =
			crc32_combine(extraction->crc ^ inverted, 0, (z_off_t)zeros) ^ inverted;
		extraction->size += zeros;
	}
	return output_resize(&extraction->output, offset);
}

static int copy_chunk(struct extraction *extraction, const struct kdz_chunk *chunk, uint64_t offset)
{
	uint8_t buffer[1 << 17];
	uint64_t done = 0;

	if (skip_to(extraction, offset) < 0)
		return -EIO;
	do {
		size_t length = (size_t)MIN(chunk->size - done, sizeof(buffer));

		if (kdz_read_chunk(extraction->reader, chunk, done, buffer, length) < 0)
			return -EBADMSG;
		if (output_write(&extraction->output, buffer, length) < 0)
			return -EIO;
		extraction->crc = crc32(extraction->crc, buffer, (uInt)length);
		progress_add(extraction->progress, length);
		done += length;
	} while (done < chunk->size);
	extraction->size += done;
	return 0;
}

int kdz_extract(const struct kdz *kdz, const struct kdz_image *image, const char *path,
		struct laf_progress *progress, uint32_t *crc)
{
	struct extraction extraction = { .progress = progress };

	if (kdz_image_check(kdz, image) < 0)
		return -EBADMSG;
	if (output_create(&extraction.output, path) < 0)
		return -EIO;
	extraction.reader = kdz_reader_new(kdz);

	int error = extraction.reader ? 0 : log_fail(-ENOMEM, "out of memory");

	for (const struct kdz_chunk *chunk = image->chunks;
	     !error && chunk < image->chunks + image->chunk_count; chunk++)
		error = copy_chunk(&extraction, chunk, kdz_chunk_offset(kdz, image, chunk));
	if (!error)
		error = skip_to(&extraction, image->size);
	kdz_reader_free(extraction.reader);
	*crc = (uint32_t)extraction.crc;
	return output_finish(&extraction.output, error);
}
