/* Image files on this computer. They are private, and have their name only once they are whole. */
#pragma once

#include <limits.h>

#include "base/macro.h"

#define PART_SUFFIX ".part"

struct laf_output {
	int fd;
	bool direct; /* standard output, a pipe or a device: nothing to rename */
	char path[PATH_MAX], part_path[PATH_MAX];
	int error; /* of the first write that failed; the file is then not to be trusted */
	size_t pending;
	uint8_t buffer[256 << 10]; /* whole pages cost the kernel half as much as chunks */
};

/* These log the cause of a failure. Creating starts a new PATH.part, and follows no link. */
int output_create(struct laf_output *output, const char *path);

/* The same for a name that the user gave, which may also be "-", a link, a pipe or a device. */
int output_open(struct laf_output *output, const char *path);

/* Opens PATH.part as it is, or creates it. */
int output_resume(struct laf_output *output, const char *path);

/* Sets the length, and goes there. */
int output_resize(struct laf_output *output, uint64_t size);
int output_write(struct laf_output *output, const void *data, size_t length);
int output_sync(struct laf_output *output);

/* Closes the file. Given no error it gets its name, otherwise it is removed. Returns the outcome.
 */
int output_finish(struct laf_output *output, int error);

/* If there is a file at the output's path, gives it a free name that ends in ".old". */
int output_keep_old(const struct laf_output *output);

/* Logs and fails if the directory cannot take a file of this size, however much room it has. */
int local_check_size(const char *directory, const char *name, uint64_t size);

/* Opens a regular file or a block device without blocking, and measures it. Does not log. */
int local_open(const char *path, uint64_t *size);

/* Exactly `length` bytes, or -ENODATA. Does not log. */
int local_read(int fd, uint64_t offset, void *out, size_t length);

/* The cause of an error of the last two, for a message. */
const char *local_strerror(int error);

/* False for no bytes at all. */
bool local_is_zero(const uint8_t *bytes, size_t length);

/* DIRECTORY/NAMESUFFIX. Logs if that is too long. */
int local_path(char out[static PATH_MAX], const char *directory, const char *name,
	       const char *suffix);

/* The same, but if there is no such file, one whose name differs only in letter case. */
int local_find(char out[static PATH_MAX], const char *directory, const char *name,
	       const char *suffix);

/* The two parts of a path. The first returns `out`. */
char *local_directory(const char *path, char out[static PATH_MAX]);
const char *local_name(const char *path);

/* Replaces a small file atomically. NULL stands for a text that found no memory. Logs a failure. */
int local_store(const char *directory, const char *name, const char *text);
