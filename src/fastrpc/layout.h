/*
 * Where the root keeps what the DSP asks for. Distributions lay the same files out differently, and
 * the phone's settings name paths of their own, so a place has several candidates.
 */
#pragma once

#include <json-c/json.h>
#include <limits.h>

#include "fastrpc/listing.h"
#include "fastrpc/place.h"

#define LAYOUT_CANDIDATES_MAX 8

struct root_layout {
	char root[PATH_MAX];		 /* free of symbolic links */
	bool registry_is_nested;	 /* sensors/registry is the directory above the registry */
	bool config_is_odms;		 /* sensors/config was copied from /odm */
	char version[64];		 /* the settings' "version=N", or empty */
	char output[PLACE_PATH_SIZE];	 /* where they say that the registry is, or empty */
	struct json_object *named_files; /* their other files: the key, by the DSP's path */
};

struct layout_candidate {
	char local[PLACE_PATH_SIZE]; /* under the root */
	bool is_text, files_only;
};

/* Looks at the root, which is all that must be filled in. */
void layout_read(struct root_layout *layout);
void layout_free(struct root_layout *layout);

/* As place_resolve, with a registry that the settings put elsewhere moved to the usual path. */
int layout_resolve(const struct root_layout *layout, const char *name, const char *variable,
		   const char *domain, struct place *place);

/* Best first. The first is also where a missing file should be put. Returns their number. */
size_t layout_candidates(const struct root_layout *layout, const struct place *place,
			 struct layout_candidate out[static LAYOUT_CANDIDATES_MAX]);

/* Opens the first candidate that is there, and says which it is. After -ENOENT, that is none. */
int layout_open(const struct root_layout *layout, const struct place *place,
		struct layout_candidate *found);

/* Adds the names in every candidate that is a directory. */
void layout_list(const struct root_layout *layout, const struct place *place,
		 struct listing *listing);

/* As vendor_read_text, of one of the DSP's paths. */
ssize_t layout_read_text(const struct root_layout *layout, const char *path, char **text,
			 struct layout_candidate *found);
