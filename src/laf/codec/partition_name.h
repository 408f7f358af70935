/* Partition names as file names, and the user's choice among them. */
#pragma once

#include "base/macro.h"

/* A name that is unique on its phone and safe as a file name. */
#define PARTITION_LABEL_MAX 144

/* Whether the text is one harmless component of a path. */
bool label_is_safe(const char *label);

/* The name itself if it is safe and `unique`; else a tamed form, '@' and `place`. */
void label_make(char label[static PARTITION_LABEL_MAX], const char *name, bool unique,
		const char *place);

/* A choice by --only and --exclude. Each item is a list of names with commas between them. */
struct laf_selection {
	const char *const *only, *const *exclude;
	size_t only_count, exclude_count;
};

/* `group` is another name that stands for it, such as its disk's. Letter case does not matter. */
bool selection_includes(const struct laf_selection *selection, const char *label,
			const char *group);

/* Whether --only has this very name. */
bool selection_names(const struct laf_selection *selection, const char *label);

/* Logs the first name that `exists` does not know and returns -ENOENT, or returns 0. */
int selection_check(const struct laf_selection *selection, const char *owner,
		    bool (*exists)(const void *context, const char *name), const void *context);
