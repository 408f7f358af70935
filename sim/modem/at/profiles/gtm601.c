/* Option's GTM601, as in the GTA04. */
#include "sim/modem/at/at.h"

/* The first value of _OPSYS. */
static const unsigned int systems[] = { GENERATION_2, GENERATION_3, GENERATION_2 | GENERATION_3,
					GENERATION_2 | GENERATION_3 };

/* Only +CHUP gives up a call that is still being placed. */
static int hang_up(struct sim_at_request *request)
{
	calls_hang_up(request->baseband, CALLS_ANY & ~CALLS_PLACED);
	return DONE;
}

static int set_audio(struct sim_at_request *request)
{
	if (calls_find(request->baseband, CALLS_IN(CALL_ACTIVE)))
		request->baseband->calls.muted = true;
	return sim_at_store_setting(request);
}

static int set_system(struct sim_at_request *request)
{
	if ((size_t)request->numbers[0] >= ARRAY_SIZE(systems))
		return REFUSED_INVALID;
	return network_set_generations(request->baseband, systems[request->numbers[0]]);
}

static void report(struct sim_at_channel *channel, const struct event *event)
{
	const struct baseband *baseband = sim_at_baseband(channel);

	if (event->kind == EVENT_SIGNAL && channel->settings[SETTING_SIGNAL_REPORTS])
		sim_at_event(channel, "_OSIGQ: %d,0", sim_at_signal_level(baseband));
	if (event->kind == EVENT_CARD && channel->settings[SETTING_CARD_REPORTS] &&
	    card_state(&baseband->card) == DONE)
		sim_at_event(channel, "$QCSIMSTAT: 1,SIM INIT COMPLETED");
}

static const struct sim_at_command commands[] = {
	{ "H", hang_up },
	{ "_OPCMENABLE", .set = set_audio, .setting = SETTING_AUDIO, .max = 1 },
	{ "_OPSYS", .set = set_system, .arguments = "Nn" },
	{ "_OSQI", .setting = SETTING_SIGNAL_REPORTS, .max = 1 },
	{ "$QCSIMSTAT", .setting = SETTING_CARD_REPORTS, .max = 1 },
	{ "$QCPDPP", .set = sim_at_option_set_login, .arguments = "NNss" },
	{ "_OWANCALL", .read = sim_at_option_read_link, .set = sim_at_option_connect,
	  .arguments = "NNn" },
	{ "_OWANDATA", .set = sim_at_option_read_addresses },
	{ NULL },
};

const struct sim_modem_profile gtm601_profile = {
	.hardware = { "Option N.V.", "GTM601W", GENERATION_3 },
	.leaves_bus = true,
	.mute_hang_up = true,
	.call_list_stumbles = true,
	.commands = commands,
	.report = report,
};
