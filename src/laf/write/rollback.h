/*
 * Anti-rollback. A phone keeps in fuses the highest level that it has started, and starts no image
 * of a lower one; not even download mode is left then. The fuses cannot be read from here, so the
 * images on the phone stand in for them. Everything here logs the cause of a failure.
 */
#pragma once

#include "laf/write/plan.h"

/* What the certificate in a partition says, if it has one. */
int rollback_read(const struct extent *place, struct certificate *certificate);

/* The highest level among the phone's boot loaders; `has_level` is false if none tells. */
int rollback_of_phone(const struct laf_storage *storage, struct certificate *highest);

/* Refuses a step that would lower the level, and announces one that raises it or cannot tell. */
int rollback_check(const struct plan *plan, const struct laf_step *step,
		   const struct certificate *wanted, const struct certificate *held);
