/* The root: the vendor's files, which are only ever read. */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

#define VENDOR_TEXT_MAX (1 << 20)

/*
 * Opens a regular file or a directory. `root` must be free of symbolic links. Links below it may
 * be followed, but one that leads out of it counts as absent.
 */
int vendor_open(const char *root, const char *local);

/*
 * The file's text as UTF-8 with LF line ends, to be freed. Returns its length, -EFBIG, or
 * -EILSEQ if it is no text.
 */
ssize_t vendor_read_text(int fd, char **text);
