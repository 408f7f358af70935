/* What kind of line this is, as far as its text tells. */
#pragma once

#include "base/macro.h"

/* The command line holds a command of this name: "AT+CPMS=\"SM\";+CMGR=1" names "+CMGR". */
bool at_command_names(const char *command, const char *name);

/* It dials or answers, and so can end in NO CARRIER. */
bool at_command_is_call(const char *command);

/* The line answers the command, given the line of the reply before it (or ""). */
bool at_is_reply(const char *command, const char *previous, const char *line);

/* An event whose PDU follows on the next line. */
bool at_starts_two_lines(const char *line);

bool at_is_hex(const char *line);
bool at_is_probe_echo(const char *line);

/* Logs traffic for debugging, without PINs, passwords and messages unless `private` is set. */
void at_trace(const char *port, char direction, const char *line, bool private);
