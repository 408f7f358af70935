/* The files in a zip archive. Errors are negative errno values; nothing here logs. */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

#define ZIP_NAME_MAX 512

struct zip_entry {
	char name[ZIP_NAME_MAX];
	uint64_t position, number; /* in the archive's directory */
};

/* Calls `visit` for each entry until that fails. -EBADMSG: the archive is damaged. */
int zip_input_list(const char *path, int (*visit)(void *data, const struct zip_entry *entry),
		   void *data);

/* -ENOTSUP: the entry is encrypted, or packed by another method than deflate. */
int zip_input_open(const char *path, const struct zip_entry *entry, void **input);
void zip_input_close(void *input);

/* A text_file_read_fn. -EBADMSG: the entry is damaged. */
ssize_t zip_input_read(void *input, void *buffer, size_t size);
