/* What is known about each command and each error code. */
#pragma once

#include "laf/codec/frame.h"

struct laf_command {
	const char *tag;
	const char *subcommand; /* in the first argument; NULL matches any */
	const char *meaning;
	bool harmless;	      /* it changes nothing that is stored, and cannot hang the phone */
	const char *names[4]; /* of the arguments */
};

/* NULL for an unknown command. */
const struct laf_command *laf_command_find(const struct laf_frame *frame);

const char *laf_failure_name(uint32_t code);
