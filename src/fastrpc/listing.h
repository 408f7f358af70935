/* The names in a directory, gathered from several places. */
#pragma once

#include "base/macro.h"

#define LISTING_NAMES_MAX 16384

/* Zeroed, it is empty. */
struct listing {
	char **names;
	size_t count;
	int error; /* of the first addition that failed */
};

/* Adds the text up to its first slash, unless that is empty. */
void listing_add(struct listing *listing, const char *path);

/*
 * Adds the entries of an open directory without "." and "..", and closes it. Takes an error, which
 * fails the listing unless it says that there is no such directory.
 */
void listing_add_directory(struct listing *listing, int fd);

/* Sorts the names and drops repeats. Returns `error`. */
int listing_finish(struct listing *listing);
void listing_free(struct listing *listing);
