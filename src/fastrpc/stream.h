/*
 * A file that the DSP has open, with the behaviour of C's FILE. Writes stay in memory until a
 * flush, so a DSP that crashes halfway leaves the earlier content whole.
 */
#pragma once

#include <sys/types.h>

#include "fastrpc/tree.h"

struct fastrpc_stream {
	struct tree *tree;
	struct place place;
	int fd; /* -1 for a directory */
	uint64_t position, size;
	bool readable, writable, appends;
	bool changed; /* since the last flush */
	bool removed; /* from the tree, so what is written goes nowhere */
	bool at_end, failed;
};

/* `mode` is fopen's. */
int stream_open(struct fastrpc_stream *stream, struct tree *tree, const struct place *place,
		const char *mode);

/* Closes without a flush. */
void stream_discard(struct fastrpc_stream *stream);

ssize_t stream_read(struct fastrpc_stream *stream, void *buffer, size_t size);
int stream_write(struct fastrpc_stream *stream, const void *data, size_t length);
int stream_seek(struct fastrpc_stream *stream, int64_t position);
int stream_truncate(struct fastrpc_stream *stream, uint64_t size);
int stream_flush(struct fastrpc_stream *stream);
