/* Takes a backup into a directory, or goes on with the one that was begun there. */
#pragma once

#include "laf/backup/manifest.h"
#include "laf/phone/phone.h"

/* Leaves what the directory holds in `manifest`, and the bytes read in `fetched`. Logs a failure.
 */
int backup_run(struct laf_phone *phone, const char *directory,
	       const struct laf_selection *selection, struct manifest *manifest, uint64_t *fetched);
