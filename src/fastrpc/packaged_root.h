/* The root that a distribution's device package names for hexagonrpcd. */
#pragma once

#include <limits.h>

#include "base/macro.h"

/* False if none does. The directory need not exist, and its letter case is mended if it does. */
bool packaged_root_read(const char *system_root, char path[static PATH_MAX]);
