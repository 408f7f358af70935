/* Pauses that double with each failure, so that what stays broken costs little battery. */
#pragma once

#include <stdint.h>

/* `first`, doubled for each failure, up to `longest`. The result is in their unit. */
static inline int64_t backoff_pause(unsigned int failures, int64_t first, int64_t longest)
{
	return failures < 63 && first <= longest >> failures ? first << failures : longest;
}

/* Gives the pause for the failures so far, and counts one more. Zero the count after a success. */
static inline int64_t backoff_next(unsigned int *failures, int64_t first, int64_t longest)
{
	int64_t pause = backoff_pause(*failures, first, longest);

	*failures += pause < longest;
	return pause;
}
