/* An AT modem that is a list of commands and replies. It says OK to what is not on the list. */
#pragma once

#include "tests/rigs/modem/rig.h"

void script_start(struct modem_config config);

/*
 * From now on, the command gets this reply, whose lines are separated by newlines; or none, if it
 * is NULL. Rules may be given before the start, and script_stop forgets them.
 */
void script_answer(const char *command, const char *reply);
void script_stop(void);

/* Lines from the modem, now. */
void script_say(const char *lines);

/* How many of the commands so far began like this. */
unsigned int script_count(const char *start);

/* Starts the counts afresh. */
void script_forget_commands(void);
