/* Moves bytes between a part of a disk and a file. Everything here logs the cause of a failure. */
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

/*
 * Writes the whole extent from the file and reads it back. The disk must be open for writing.
 * Progress counts each byte twice.
 */
int transfer_store(const struct extent *extent, int fd, struct laf_progress *progress);

/* 1 if the phone keeps what is written to the extent's first sector, which is then put back. */
int transfer_probe(const struct extent *extent);
