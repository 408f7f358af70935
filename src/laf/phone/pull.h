/* Copies a file from the phone. A READ past a file's end hangs it, so the size must be certain. */
#pragma once

#include "laf/host/image_file.h"
#include "laf/phone/session.h"

/* The size in one line of `ls -l` from toolbox, toybox or busybox; -EBADMSG if there is none. */
int pull_parse_size(const char *line, uint64_t *size);

/* Logs the cause of a failure. */
int pull_file(struct laf_session *session, const char *path, struct laf_output *output,
	      uint64_t *size);
