/*
 * What the DSP has written, in STATE/overlay.v1 under its own paths. A symbolic link there marks a
 * file of the root that the DSP removed; the DSP can make none, and none is followed.
 */
#pragma once

#include <limits.h>

#include "base/macro.h"

/* A phone's whole registry is some 500 files of under 1 KiB. */
#define OVERLAY_FILE_MAX (1 << 20)
#define OVERLAY_BYTES_MAX (16 << 20)
#define OVERLAY_ENTRIES_MAX 4096

struct overlay {
	char directory[PATH_MAX / 2];
	int lock_fd;
	uint64_t bytes, entries;
};

/* Creates it if need be. Logs the cause of a failure. */
int overlay_open(struct overlay *overlay, const char *state_directory);
void overlay_close(struct overlay *overlay);

/* Opens a file or directory to read. -ENOENT if it has none, -ELOOP if it is marked as removed. */
int overlay_read(const struct overlay *overlay, const char *path);

/* Replaces the file in one step. -EDQUOT past a limit. */
int overlay_write(struct overlay *overlay, const char *path, const void *data, size_t length);
int overlay_make_directory(struct overlay *overlay, const char *path);

/* Removes the file or empty directory if it is there and, with `hide`, marks it as removed. */
int overlay_remove(struct overlay *overlay, const char *path, bool hide);
