/* A modem that keeps to the standards. */
#include "sim/modem/at/at.h"

const struct sim_modem_profile generic_profile = {
	.hardware = { "Handset", "Simulated modem", GENERATION_4 },
	.banner = "RDY",
	.toolkit = TOOLKIT_OF_STANDARD,
	.mux_channels = MUX_CHANNELS_MAX,
};
