/* Qualcomm's MDM6600 with Motorola's firmware, on its plain AT port. */
#include "sim/modem/at/at.h"

/* Only the top of this scale is published; steps of 2 dB below it are a guess. */
#define TOP_LEVEL 31
#define TOP_DBM (-75)

static int say_signal(struct sim_at_request *request)
{
	int level = TOP_LEVEL + (request->baseband->network.dbm - TOP_DBM) / 2;

	return sim_at_reply(request, "+CSQ: %d",
			    network_in_reach(request->baseband) ? MIN(level, TOP_LEVEL) : 99);
}

static const struct sim_at_command commands[] = {
	{ "+CSQ", say_signal },
	{ "+SCRN", .set = sim_at_accept, .arguments = "N" },
	{ NULL },
};

const struct sim_modem_profile mdm6600_profile = {
	.hardware = { "Motorola Mobility, Inc.", "MDM6600", GENERATION_3 },
	.leaves_bus = true,
	.mux_channels = MUX_CHANNELS_MAX,
	.ring_with_number = true,
	.commands = commands,
};
