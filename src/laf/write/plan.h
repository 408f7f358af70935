/*
 * What `write` and `restore` are going to do. Making a plan runs every check and writes nothing.
 * Everything here logs the cause of a failure.
 */
#pragma once

#include <time.h>

#include "laf/backup/manifest.h"
#include "laf/phone/phone.h"

struct plan_options {
	bool allow_critical, skip_critical;
	bool other_phone;
	const char *sha256; /* that a single image must have, or NULL */
	struct laf_selection selection;
};

enum step_action {
	STEP_WRITE,
	STEP_UNCHANGED, /* critical, and on the phone already */
	STEP_SKIP,
};

struct laf_step {
	enum step_action action;
	enum partition_role role;
	struct extent extent; /* as long as the image */
	char *path;
	struct timespec modified; /* of the file, when it was checked */
};

struct plan {
	struct laf_step *steps;
	size_t count;
};

/* A plan starts zeroed, and points into the phone and the manifest. Release it either way. */
int plan_write(struct plan *plan, struct laf_phone *phone, const char *label, const char *path,
	       const struct plan_options *options);
int plan_restore(struct plan *plan, struct laf_phone *phone, const struct manifest *manifest,
		 const char *directory, const struct plan_options *options);

int plan_add(struct plan *plan, const struct extent *extent, enum partition_role role,
	     const char *path);
uint64_t plan_bytes(const struct plan *plan);

/* Ordinary partitions go first: they show that the phone stores writes before more is at stake. */
int plan_run(const struct plan *plan);
void plan_release(struct plan *plan);

/* Refuses a critical partition unless the user has allowed it. */
int plan_guard(const char *label, enum partition_role role, bool allowed);

/* Refuses another phone's backup. 1 if it is another's, which --other-phone lets pass. */
int plan_check_phone(const struct manifest *manifest, struct laf_phone *phone,
		     const struct plan_options *options);
