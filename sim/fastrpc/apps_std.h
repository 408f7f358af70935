/* The DSP's end of apps_std. Each returns 0, the server's result, or a negative errno. */
#pragma once

#include "sim/fastrpc/dsp.h"

#define APPS_STD_NAME_SIZE 256

struct apps_std {
	struct dsp *dsp;
	uint32_t handle;
};

int apps_std_open(struct apps_std *files, struct dsp *dsp);

/* A whole file, in reads of `block` bytes. `text` gets a NUL behind it, and is to be freed. */
int apps_std_read(struct apps_std *files, const char *path, size_t block, char **text,
		  size_t *length);

/* Replaces a file in one write. */
int apps_std_write(struct apps_std *files, const char *path, const void *data, size_t length);

int apps_std_rename(struct apps_std *files, const char *from, const char *to);

int apps_std_size(struct apps_std *files, const char *path, uint64_t *size);

int apps_std_open_directory(struct apps_std *files, const char *path, uint64_t *directory);

/* The name is empty at the end, where this also closes the directory. */
int apps_std_next_name(struct apps_std *files, uint64_t directory,
		       char name[static APPS_STD_NAME_SIZE]);
