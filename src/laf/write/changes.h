/*
 * Where a phone differs from an image, and the writing of just that. Everything here logs the cause
 * of a failure. Only plan_run may change a phone, since only it knows that the gate was passed.
 */
#pragma once

#include "laf/source/image_reader.h"

/* Starts zeroed. */
struct laf_changes {
	uint8_t *chunks; /* a bit for each */
	uint64_t bytes;
	char before[DIGEST_TEXT_MAX]; /* a sum of what the phone held where the first round writes
				       */
	bool touched;		      /* storing them may have changed the phone */
};

/* With `first_only`, stops at the first difference. */
int changes_find(struct laf_changes *changes, const struct extent *extent,
		 const struct laf_source *source, const struct source_image *image, bool first_only,
		 struct laf_progress *progress);

/* Writes them and reads them back. Progress counts each byte twice. -EROFS: write-protected. */
int changes_store(struct laf_changes *changes, const struct extent *extent,
		  const struct laf_source *source, const struct source_image *image,
		  struct laf_progress *progress);

/* Erases, but unless `irreversible` only if the phone shows that it could be written again. */
int changes_erase(struct laf_changes *changes, const struct extent *extent, bool irreversible);

void changes_release(struct laf_changes *changes);
