/* SHA-256 sums, as the lower-case hex that sha256sum prints. */
#pragma once

#include <nettle/sha2.h>

#include "laf/host/progress.h"

#define DIGEST_TEXT_MAX (2 * SHA256_DIGEST_SIZE + 1)

/* The sum so far. More may be added afterwards. Returns `out`. */
char *digest_text(const struct sha256_ctx *sum, char out[static DIGEST_TEXT_MAX]);

/* Starts a sum with the first `size` bytes of a file. -ENODATA if it is shorter. */
int digest_file(struct sha256_ctx *sum, int fd, uint64_t size, struct laf_progress *progress);
