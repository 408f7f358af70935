/* Decides what a backup is to hold, and whether a directory can take it. */
#pragma once

#include "laf/backup/manifest.h"
#include "laf/phone/phone.h"

/* A manifest for the selection, with the progress of any earlier run. Logs a failure. */
int backup_plan(struct laf_phone *phone, const char *directory,
		const struct laf_selection *selection, struct manifest *manifest);
