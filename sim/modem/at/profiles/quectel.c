/* Quectel's EG25-G, as in the PinePhone. */
#include <strings.h>

#include "sim/modem/at/profiles/services.h"

static int set_event_port(struct sim_at_request *request)
{
	if (strcasecmp(request->texts[0], "urcport") != 0)
		return REFUSED_INVALID;
	request->face->memory.events_everywhere = !strcasecmp(request->texts[1], "all");
	return DONE;
}

static int say_progress(struct sim_at_request *request)
{
	return sim_at_reply(request, "+QINISTAT: %d",
			    card_state(&request->baseband->card) == DONE ? 7 : 0);
}

static int list_tries(struct sim_at_request *request)
{
	const struct sim_code *codes = request->baseband->card.codes;

	sim_at_reply(request, "+QPINC: \"SC\",%d,%d", codes[SIM_CODE_PIN].tries,
		     codes[SIM_CODE_PIN].puk_tries);
	return sim_at_reply(request, "+QPINC: \"P2\",%d,%d", codes[SIM_CODE_PIN2].tries,
			    codes[SIM_CODE_PIN2].puk_tries);
}

/* The phone's power manager switches it on again at once. */
static int power_down(struct sim_at_request *request)
{
	sim_at_event(request->channel, "POWERED DOWN");
	simulator_restart_soon(request->face->simulator);
	return DONE;
}

static void report(struct sim_at_channel *channel, const struct event *event)
{
	if (event->kind == EVENT_CARD && card_state(&sim_at_baseband(channel)->card) == DONE) {
		sim_at_event(channel, "+QIND: SMS DONE");
		sim_at_event(channel, "+QIND: PB DONE");
	}
	if (event->kind == EVENT_STORAGE_FULL)
		sim_at_event(channel, "+QIND: \"smsfull\",\"SM\"");
}

static const struct sim_at_command commands[] = {
	{ "+QPCMV", .set = quectel_set_usb_sound, .arguments = "Nn" },
	{ "+QCFG", .set = quectel_configure, .arguments = "Sn" },
	{ "+QENG", .set = quectel_list_cells, .arguments = "S" },
	{ "+QURCCFG", .set = set_event_port, .arguments = "SS" },
	{ "+QNETDEVCTL", .set = sim_at_quectel_connect, .arguments = "NNn" },
	{ "$QCRMCALL", .set = sim_at_qualcomm_connect, .arguments = "NNnnn" },
	{ "+QINISTAT", say_progress },
	{ "+QPINC", .read = list_tries },
	{ "+QPOWD", power_down, .set = power_down },
	{ NULL },
};

const struct sim_modem_profile quectel_profile = {
	.hardware = { "Quectel", "EG25", GENERATION_4 },
	.banner = "RDY",
	.mux_channels = 4,
	.event_ports = EVENTS_ON_LAST_PORT,
	.slots_from_zero = true,
	.lists_bearers = true,
	.announces_unlock = true,
	.refuses_buffering = true,
	.misplaces_reports = true,
	.commands = commands,
	.report = report,
};
