/* Calls that any thread of the library asks to have made on the loop's thread. */
#pragma once

#include <sys/time.h>

#include "base/loop.h"

int timed_calls_start(struct loop *loop);

/* Calls that are still to come, or are added later, are never made. */
void timed_calls_stop(void);

void timed_call_add(void (*callback)(void *argument), void *argument, const struct timeval *delay);
