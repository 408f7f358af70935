/* Loading a vendor library. */
#pragma once

#include "modem/ril_abi/abi.h"

/*
 * Opens the library and runs its RIL_Init with the program's name and `arguments`. It stays loaded
 * for good, as its threads cannot be stopped. Logs the cause of a failure.
 */
int vendor_load(const char *path, const struct ril_env *env, int count, char **arguments,
		struct ril_functions *functions);
