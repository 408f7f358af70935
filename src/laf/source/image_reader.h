/* The bytes of one image of a source, from its file or out of its KDZ. */
#pragma once

#include "laf/codec/certificate.h"
#include "laf/codec/content.h"
#include "laf/host/sums.h"
#include "laf/source/source.h"

struct image_reader {
	const struct source_image *image;
	int fd;
	struct kdz_reader *kdz;
};

/* These log the cause of a failure. Close the reader either way. */
int image_reader_open(struct image_reader *reader, const struct laf_source *source,
		      const struct source_image *image);
int image_reader_read(struct image_reader *reader, uint64_t offset, uint8_t *out, size_t length);
void image_reader_close(struct image_reader *reader);

/* Its first bytes, filled up with zeros. */
int image_read_head(const struct laf_source *source, const struct source_image *image,
		    uint8_t head[static CONTENT_HEAD_SIZE]);

/*
 * Checks the image's size, its listed sum, those that lie beside it and any that `sums` holds
 * already, and fills `certificate` if one is given. NULL, or a few words that say what is wrong.
 * `thorough` reads it all even if there is nothing to look for, which checks a KDZ's own sums.
 */
const char *image_examine(const struct laf_source *source, const struct source_image *image,
			  struct sums *sums, struct certificate *certificate, bool thorough,
			  struct laf_progress *progress);

/* Checks a KDZ as a whole against the sums beside it, and logs what is wrong. */
int source_examine(const struct laf_source *source);
