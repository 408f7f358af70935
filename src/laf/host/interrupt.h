/* Lets Ctrl-C stop work between two requests, so that state is saved and drivers are given back. */
#pragma once

#include <stdbool.h>

/* Begins a command: catches the first SIGINT and SIGTERM (a second kills), and every SIGHUP. */
void laf_interrupt_catch(void);

bool laf_interrupted(void);

/* The same as -EINTR, with a message. */
int laf_interrupt_check(void);

/* While this is on, a first signal waits unseen, for work that must not be left half done. */
void laf_interrupt_defer(bool on);
