/* Lets Ctrl-C stop work between two requests, so that state is saved and drivers are given back. */
#pragma once

#include <stdbool.h>

/* Catches the first SIGINT and SIGTERM (a second one kills), and every SIGHUP. */
void laf_interrupt_catch(void);

bool laf_interrupted(void);
