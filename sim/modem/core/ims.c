#include "sim/modem/core/baseband.h"

void ims_update(struct baseband *baseband)
{
	struct sim_ims *ims = &baseband->ims;
	bool registered = ims->offered && !ims->switched_off && baseband->network.serving &&
			  baseband->network.generation == GENERATION_4 &&
			  (!ims->needs_host || *ims->address);

	if (ims->registered == registered)
		return;
	ims->registered = registered;
	baseband_emit(baseband, EVENT_IMS);
}
