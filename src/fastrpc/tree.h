/*
 * The files that the DSP sees: its own writes, over the root, over what is generated because the
 * root lacks it. Errors are negative errno values.
 */
#pragma once

#include <time.h>

#include "fastrpc/listing.h"
#include "fastrpc/place.h"

struct tree;

/* `system_root` is the prefix of /sys. Logs the cause of a failure. */
int tree_new(const char *root, const char *state_directory, const char *system_root,
	     struct tree **tree);
void tree_free(struct tree *tree);

/* As place_resolve, with the paths that the phone's settings add. */
int tree_resolve(const struct tree *tree, const char *name, const char *variable,
		 const char *domain, struct place *place);

struct fastrpc_node {
	int fd; /* of a file, to be read with pread and closed; -1 for a directory */
	uint64_t size;
	struct timespec modified;
};

int tree_open(struct tree *tree, const struct place *place, struct fastrpc_node *node);

/* Whether an error says that nothing is there, and not just that it cannot be opened. */
bool tree_lacks(int error);

/* Logs, once for each path, why the DSP did not get `name` and what to do about it. */
void tree_explain(struct tree *tree, const char *name, const struct place *place, int error);

/* The names that tree_open finds in a directory. `domain` is that of place_resolve. */
int tree_list(struct tree *tree, const struct place *place, const char *domain,
	      struct listing *listing);

/* Whether a file could be written there: 0, or an error such as -EROFS, -EISDIR or -ENOENT. */
int tree_check_writable(struct tree *tree, const struct place *place);

/* Gives the place the content of the file `fd`, in one step. */
int tree_write(struct tree *tree, const struct place *place, int fd);
int tree_make_directory(struct tree *tree, const struct place *place);
int tree_remove(struct tree *tree, const struct place *place, bool directory);

/* A file in memory with this content. */
int memory_file(const void *data, size_t length);
