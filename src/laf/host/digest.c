#include "laf/host/digest.h"

#include <errno.h>

#include "base/hex.h"
#include "laf/host/image_file.h"
#include "laf/host/interrupt.h"

char *digest_text(const struct sha256_ctx *sum, char out[static DIGEST_TEXT_MAX])
{
	struct sha256_ctx copy = *sum;
	uint8_t bytes[SHA256_DIGEST_SIZE];

	sha256_digest(&copy, sizeof(bytes), bytes);
	return hex_encode(bytes, sizeof(bytes), out, false);
}

int digest_file(struct sha256_ctx *sum, int fd, uint64_t size, struct laf_progress *progress)
{
	uint8_t buffer[1 << 16];

	sha256_init(sum);
	for (uint64_t done = 0; done < size;) {
		size_t length = (size_t)MIN(size - done, sizeof(buffer));
		int error = laf_interrupted() ? -EINTR : local_read(fd, done, buffer, length);

		if (error)
			return error;
		sha256_update(sum, length, buffer);
		progress_add(progress, length);
		done += length;
	}
	return 0;
}
