/* V.250's own commands, identity and power. */
#include <strings.h>

#include "sim/modem/at/charset.h"

#define FUNCTION_MINIMAL 0
#define FUNCTION_FULL 1
#define FUNCTION_NO_RADIO 4

static int set_echo(struct sim_at_request *request)
{
	request->channel->echo = request->numbers[0] > 0;
	return DONE;
}

static int set_verbose(struct sim_at_request *request)
{
	request->channel->numeric = request->numbers[0] <= 0;
	return DONE;
}

static int accept_only_zero(struct sim_at_request *request)
{
	return request->numbers[0] > 0 ? AT_ERROR : DONE;
}

static int restore_defaults(struct sim_at_request *request)
{
	request->channel->echo = true;
	request->channel->numeric = false;
	memset(request->channel->settings, 0, SIM_AT_SETTINGS);
	return DONE;
}

static int say_manufacturer(struct sim_at_request *request)
{
	return sim_at_reply(request, "%s", request->baseband->hardware.manufacturer);
}

static int say_model(struct sim_at_request *request)
{
	return sim_at_reply(request, "%s", request->baseband->hardware.model);
}

static int identify(struct sim_at_request *request)
{
	say_manufacturer(request);
	say_model(request);
	return sim_at_reply(request, BASEBAND_REVISION);
}

static int say_serial_number(struct sim_at_request *request)
{
	switch (request->numbers[0]) {
	case 0:
		return sim_at_reply(request, BASEBAND_IMEI);
	case 1:
		return sim_at_reply(request, "+CGSN: \"" BASEBAND_IMEI "\"");
	case 2:
		return sim_at_reply(request, "+CGSN: \"%.14s" BASEBAND_SOFTWARE_VERSION "\"",
				    BASEBAND_IMEI);
	case 3:
		return sim_at_reply(request, "+CGSN: \"" BASEBAND_SOFTWARE_VERSION "\"");
	default:
		return REFUSED_INVALID;
	}
}

static int read_charset(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CSCS: \"%s\"",
			    at_charset_names[request->channel->settings[SETTING_CHARSET]]);
}

static int set_charset(struct sim_at_request *request)
{
	for (enum at_charset charset = 0; charset < CHARSETS; charset++) {
		if (!strcasecmp(request->texts[0], at_charset_names[charset])) {
			request->channel->settings[SETTING_CHARSET] = (uint8_t)charset;
			return DONE;
		}
	}
	return REFUSED_UNSUPPORTED;
}

int sim_at_read_function(struct sim_at_request *request)
{
	int when_off = request->face->memory.powered_down ? FUNCTION_MINIMAL : FUNCTION_NO_RADIO;

	return sim_at_reply(request, "+CFUN: %d",
			    request->baseband->radio_on ? FUNCTION_FULL : when_off);
}

/* The minimal level also cuts the card's power, so it wants its PIN again. */
int sim_at_set_function(struct sim_at_request *request)
{
	int level = request->numbers[0];
	bool down = level == FUNCTION_MINIMAL;

	if (!down && level != FUNCTION_FULL && level != FUNCTION_NO_RADIO)
		return REFUSED_INVALID;
	if (request->numbers[1] > 0) {
		simulator_restart_soon(request->face->simulator);
		return DONE;
	}
	baseband_set_radio(request->baseband, level == FUNCTION_FULL);
	if (down != request->face->memory.powered_down) {
		request->face->memory.powered_down = down;
		card_power_up(request->baseband);
		card_select(request->baseband, !down);
	}
	return DONE;
}

static int say_activity(struct sim_at_request *request)
{
	int busy = calls_find(request->baseband, CALLS_ANY) ? 4 : 0;

	return sim_at_reply(request, "+CPAS: %d",
			    calls_find(request->baseband, CALLS_OFFERED) ? 3 : busy);
}

static int list_multiplexing(struct sim_at_request *request)
{
	if (!request->face->profile->mux_channels)
		return AT_ERROR;
	return sim_at_reply(request,
			    "+CMUX: (0),(0),(1-5),(1-%d),(1-255),(0-100),(2-255),(1-255),(1-7)",
			    MUX_FRAME_SIZE_MAX);
}

const struct sim_at_command sim_at_device_commands[] = {
	{ "E", set_echo },
	{ "V", set_verbose },
	{ "Q", accept_only_zero },
	{ "Z", restore_defaults },
	{ "&F", restore_defaults },
	{ "&C", sim_at_accept },
	{ "&D", sim_at_accept },
	{ "S", sim_at_accept },
	{ "X", sim_at_accept },
	{ "I", identify },
	{ "+GMI", say_manufacturer },
	{ "+CGMI", say_manufacturer },
	{ "+GMM", say_model },
	{ "+CGMM", say_model },
	{ "+GMR", .constant = BASEBAND_REVISION },
	{ "+CGMR", .constant = BASEBAND_REVISION },
	{ "+GSN", .constant = BASEBAND_IMEI },
	{ "+CGSN", .constant = BASEBAND_IMEI, .set = say_serial_number, .values = "(0-3)" },
	{ "+GCAP", .constant = "+GCAP: +CGSM" },
	{ "+CBC", .constant = "+CBC: 0,80" },
	{ "+CMEE", .setting = SETTING_ERRORS, .max = 2 },
	{ "+CSCS", .read = read_charset, .set = set_charset, .arguments = "S",
	  .values = "(\"IRA\",\"GSM\",\"HEX\",\"UCS2\",\"UTF-8\")" },
	{ "+CFUN", .read = sim_at_read_function, .set = sim_at_set_function, .arguments = "Nn",
	  .values = "(0,1,4),(0-1)" },
	{ "+CPAS", say_activity, .values = "(0,3,4)" },
	{ "+CMUX", .set = sim_at_start_multiplexing, .test = list_multiplexing,
	  .arguments = "Nnnnnnnnn" },
	{ NULL },
};
