/*
 * The files that make up a recording: one file or pipe, or those of a folder or a zip archive. Each
 * can be opened any number of times. What comes through a pipe is kept for that purpose.
 */
#pragma once

#include "sensors/recording/zip_input.h"

#define BUNDLE_MAX_FILES 256
#define BUNDLE_MAX_ENTRIES 100000
#define BUNDLE_MAX_KEPT_MIB 1024

struct bundle;
struct bundle_stream;

/* "-" is standard input. Logs the cause of a failure. */
int bundle_open(const char *path, struct bundle **bundle);
void bundle_close(struct bundle *bundle);

const char *bundle_name(const struct bundle *bundle);

/* False for a single file or pipe. */
bool bundle_is_collection(const struct bundle *bundle);

/* Only files that may hold a table count. They are sorted by name. */
size_t bundle_count(const struct bundle *bundle);

/* Within the collection, and without its folders. */
const char *bundle_file_name(const struct bundle *bundle, size_t file);
const char *bundle_base_name(const struct bundle *bundle, size_t file);

/* A promise that no further stream will be opened, and that only one is open. */
void bundle_stop_keeping(struct bundle *bundle);

/* A negative errno is not logged. */
int bundle_stream_open(struct bundle *bundle, size_t file, struct bundle_stream **stream);
void bundle_stream_close(struct bundle_stream *stream);

/* A text_file_read_fn. -EFBIG: a pipe has given more than can be kept. */
ssize_t bundle_stream_read(void *data, void *buffer, size_t size);
