#include "laf/phone/transfer.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/log.h"
#include "laf/host/interrupt.h"

/* In chunks. The first round is short, so that a phone that drops writes is found out early. */
#define FIRST_ROUND 64
#define ROUND 2048

int transfer_fetch(const struct extent *extent, uint64_t *at, uint64_t end,
		   struct laf_output *output, struct sha256_ctx *sum, struct laf_progress *progress)
{
	while (*at < MIN(end, extent->size)) {
		const uint8_t *data = NULL;
		ssize_t length = laf_interrupt_check() ?: extent_read(extent, *at, &data);
		int error = length < 0 ? (int)length : output_write(output, data, (size_t)length);

		if (error)
			return error;
		sha256_update(sum, (size_t)length, data);
		progress_add(progress, (size_t)length);
		*at += (size_t)length;
	}
	return 0;
}

static int read_image(const struct extent *extent, int fd, uint64_t at, uint8_t *out, size_t length)
{
	int error = local_read(fd, at, out, length);

	if (error)
		log_error("cannot read the image of %s: %s", extent->label, local_strerror(error));
	return error;
}

int transfer_compare(const struct extent *extent, uint64_t at, uint64_t end, int fd,
		     struct laf_progress *progress)
{
	uint8_t expected[REMOTE_CHUNK_MAX];

	while (at < end) {
		const uint8_t *data;

		if (laf_interrupt_check() < 0)
			return -EINTR;

		ssize_t count = extent_read(extent, at, &data);

		if (count < 0)
			return (int)count;

		size_t length = (size_t)MIN((uint64_t)count, end - at);

		if (read_image(extent, fd, at, expected, length) < 0)
			return -EIO;
		if (memcmp(data, expected, length) != 0)
			return 1;
		progress_add(progress, length);
		at += length;
	}
	return 0;
}

static int write_chunk(const struct extent *extent, uint64_t at, const uint8_t *data, size_t length)
{
	int error = remote_write(&extent->disk->file, extent->offset + at, data, length);

	if (error)
		log_error("cannot write %s at byte %" PRIu64 ": %s", extent->label, at,
			  laf_explain(extent->disk->session, error));
	return error;
}

static int write_range(const struct extent *extent, uint64_t at, uint64_t end, int fd,
		       struct laf_progress *progress)
{
	uint8_t chunk[REMOTE_CHUNK_MAX];

	while (at < end) {
		size_t length = (size_t)MIN(end - at, remote_chunk_size(&extent->disk->file));
		int error = laf_interrupt_check();

		error = error ?: read_image(extent, fd, at, chunk, length);
		error = error ?: write_chunk(extent, at, chunk, length);
		if (error)
			return error;
		progress_add(progress, length);
		at += length;
	}
	return 0;
}

int transfer_store(const struct extent *extent, int fd, struct laf_progress *progress)
{
	uint64_t chunk_size = remote_chunk_size(&extent->disk->file);
	int result = 0;

	for (uint64_t at = 0, end; !result && at < extent->size; at = end) {
		end = MIN(extent->size, at + (at ? ROUND : FIRST_ROUND) * chunk_size);
		result = write_range(extent, at, end, fd, progress);
		result = result ?: disk_reopen(extent->disk);
		result = result ?: transfer_compare(extent, at, end, fd, progress);
	}
	if (result > 0)
		return log_fail(
			-EIO,
			"the phone did not store the data: it acknowledged the writes to %s, "
			"but reads back other bytes\nFirmware from Android 6 on drops writes "
			"that LG has not signed. Do not erase the partition.",
			extent->label);
	return result;
}

int transfer_probe(const struct extent *extent)
{
	struct extent sector = *extent;
	uint8_t original[REMOTE_CHUNK_MAX], changed[REMOTE_CHUNK_MAX];
	size_t size = extent->disk->file.sector_size;
	const uint8_t *data;

	sector.size = size;
	if (disk_reopen(extent->disk) < 0 || extent_read(&sector, 0, &data) < 0)
		return -EIO;
	memcpy(original, data, size);
	memcpy(changed, data, size);
	changed[size - 1] ^= 0xFF;

	int error = write_chunk(&sector, 0, changed, size);

	if (error)
		return error == -EREMOTEIO ? 0 : error;
	if (disk_reopen(extent->disk) < 0 || extent_read(&sector, 0, &data) < 0)
		return -EIO;
	if (memcmp(data, changed, size) != 0)
		return 0;
	return write_chunk(&sector, 0, original, size) ?: 1;
}
