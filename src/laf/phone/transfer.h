/* Reads a part of a disk into a file, or against one. Everything here logs the cause of a failure.
 */
#pragma once

#include "laf/host/image_file.h"
#include "laf/phone/disks.h"

/* Copies from `*at` until `end` is passed or the extent is over, adding to `sum` and `*at`. */
int transfer_fetch(const struct extent *extent, uint64_t *at, uint64_t end,
		   struct laf_output *output, struct sha256_ctx *sum,
		   struct laf_progress *progress);

/* 0 if the bytes from `at` up to `end` are those of the file, 1 if they are not. */
int transfer_compare(const struct extent *extent, uint64_t at, uint64_t end, int fd,
		     struct laf_progress *progress);
