/* IMS's registration (27.007, 8.71). */
#include "sim/modem/at/at.h"

/* Voice and SMS, which only the second level of reports tells. */
static const char *carried(const struct sim_at_channel *channel)
{
	return channel->settings[SETTING_IMS] == 2 && sim_at_baseband(channel)->ims.registered
		       ? ",5"
		       : "";
}

static int read_registration(struct sim_at_request *request)
{
	if (request->baseband->hardware.newest < GENERATION_4)
		return AT_UNKNOWN_COMMAND;
	return sim_at_reply(request, "+CIREG: %d,%d%s", request->channel->settings[SETTING_IMS],
			    request->baseband->ims.registered, carried(request->channel));
}

void sim_at_report_ims(struct sim_at_channel *channel, const struct event *event)
{
	if (channel->settings[SETTING_IMS])
		sim_at_event(channel, "+CIREGU: %d%s", sim_at_baseband(channel)->ims.registered,
			     carried(channel));
}

const struct sim_at_command sim_at_ims_commands[] = {
	{ "+CIREG", .read = read_registration, .setting = SETTING_IMS, .max = 2 },
	{ NULL },
};
