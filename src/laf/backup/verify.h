/* Checks of a backup's images against their sums and against a phone. */
#pragma once

#include "laf/backup/manifest.h"
#include "laf/phone/phone.h"

/* NULL if the file has the image's size and sum; else a few words that say what is wrong. */
const char *image_check(const struct image *image, const char *path, struct laf_progress *progress);

/* Where the image lies on this phone. False, without a message, if its layout has no such place. */
bool image_locate(const struct image *image, const struct manifest *manifest,
		  struct laf_storage *storage, struct extent *extent);

/* Logs and returns -EXDEV unless the backup is of this phone, as far as can be told. */
int manifest_require_phone(const struct manifest *manifest, struct laf_phone *phone,
			   const char *hint);
