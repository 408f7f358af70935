/*
 * What `write`, `restore` and `erase` are going to do. Making a plan ends at the gate, which runs
 * every check and writes nothing. Everything here logs the cause of a failure.
 */
#pragma once

#include <sys/stat.h>

#include "laf/write/changes.h"

struct plan_options {
	bool allow_critical, skip_critical, allow_rollback, irreversible;
	bool other_phone, other_model;
	const char *sha256;  /* that a single image must have, or NULL */
	const char *variant; /* a part of the name of the operator's images, or NULL */
	struct laf_selection selection;
};

enum step_action {
	STEP_WRITE,
	STEP_ERASE,
	STEP_UNCHANGED, /* on the phone already */
	STEP_SKIP,
};

struct laf_step {
	enum step_action action;
	enum partition_role role;
	const char *reason;		  /* for skipping it */
	const struct source_image *image; /* NULL for an erase */
	struct extent place;		  /* the whole partition */
	struct extent extent;		  /* as much of it as the image fills */
	struct laf_changes changes;
	struct stat file; /* when it was checked */
};

/* Starts zeroed but for the first three members. Release it whether or not it could be made. */
struct plan {
	struct laf_phone *phone;
	const struct plan_options *options;
	const struct laf_source *source; /* NULL for an erase */
	bool foreign;			 /* the source is of another unit or model */
	const char *doubt;		 /* why it might be, for all that is known; or NULL */
	bool passed;			 /* the gate */
	struct laf_step *steps;
	size_t count;
};

#define plan_for_each_step(plan, each)                 \
	for (struct laf_step * (each) = (plan)->steps; \
	     (each) && (each) < (plan)->steps + (plan)->count; (each)++)

int plan_write(struct plan *plan, const char *label);
int plan_erase(struct plan *plan, const char *label);
int plan_restore(struct plan *plan);

/* Why a whole source is neither restored nor compared in this image, or NULL. */
const char *plan_left_out(const struct plan *plan, const struct source_image *image);

/* Adds a step that writes the image to the place or, given none, erases it. */
struct laf_step *plan_add(struct plan *plan, const struct source_image *image,
			  const struct extent *place);

/* How much differs from the phone, and is to be written. */
uint64_t plan_bytes(const struct plan *plan);

/* Ordinary partitions go first: they show that the phone stores writes before more is at stake. */
int plan_run(const struct plan *plan);
void plan_release(struct plan *plan);
