#include "laf/phone/transfer.h"

#include <errno.h>
#include <string.h>

#include "base/log.h"
#include "laf/host/interrupt.h"

int transfer_fetch(const struct extent *extent, uint64_t *at, uint64_t end,
		   struct laf_output *output, struct sha256_ctx *sum, struct laf_progress *progress)
{
	while (*at < MIN(end, extent->size)) {
		const uint8_t *data = NULL;

		if (laf_interrupt_check() < 0)
			return -EINTR;

		ssize_t length = extent_read(extent, *at, &data);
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
