/*
 * Suspend would interrupt the waiting call, and the kernel would then send it to the DSP a second
 * time. So logind is asked to hold suspend back until the server has detached.
 */
#pragma once

#include "fastrpc/supervisor.h"

struct sleep_watch;

/* NULL, after a warning, without a system bus. Absent from a build without D-Bus. */
struct sleep_watch *sleep_watch_new(struct loop *loop, struct supervisor *supervisor) OPTIONAL;
void sleep_watch_free(struct sleep_watch *watch) OPTIONAL;
