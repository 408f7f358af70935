/* IMS. It registers on LTE, where the network offers it, and perhaps only with the host's help. */
#pragma once

#include "base/macro.h"
#include "sim/modem/core/outcome.h"

struct sim_ims {
	bool offered, switched_off, registered;
	bool needs_host;
	char address[64];  /* that the host has told it, or "" */
	uint32_t messages; /* that were sent with the mark for IMS */
};

/* Follows a change of these, or of the network. */
void ims_update(struct baseband *baseband);
