/* The bytes of a file that may be compressed with gzip. */
#pragma once

#include <sys/types.h>

struct gzFile_s;

/* "-" is standard input. 0 or a negative errno. */
int gzip_input_open(const char *path, struct gzFile_s **input);
void gzip_input_close(struct gzFile_s *input);

/* A text_file_read_fn. -ENODATA: the archive ends too soon. -EBADMSG: it is damaged. */
ssize_t gzip_input_read(void *input, void *buffer, size_t size);
