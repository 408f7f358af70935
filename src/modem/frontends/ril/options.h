/* The library's arguments. */
#pragma once

#include "modem/modem.h"
#include "modem/ril_abi/dialects.h"

/* Once in a process. Logs the cause of a failure; --help also counts as one. */
int options_parse(int argc, char **argv, struct modem_config *config,
		  const struct ril_dialect **dialect);
