/* Finding the modem, and who else uses it. `root` goes before every path of the system. */
#pragma once

#include <limits.h>

#include "modem/modem.h"

/* A port for this protocol, or for any with NULL. False if there is none. */
bool find_modem(const char *root, const char *protocol, char port[static PATH_MAX]);

void warn_of_modem_manager(const char *root, const char *const ports[static MODEM_PORTS_MAX]);
