/* V.250's own commands, identity and power. */
#include <strings.h>

#include "sim/modem/at/charset.h"

#define FUNCTION_MINIMAL 0
#define FUNCTION_FULL 1
#define FUNCTION_NO_RADIO 4

static int set_echo(struct at_request *request)
{
	request->channel->echo = request->numbers[0] > 0;
	return DONE;
}

static int set_verbose(struct at_request *request)
{
	request->channel->numeric = request->numbers[0] <= 0;
	return DONE;
}

static int accept_only_zero(struct at_request *request)
{
	return request->numbers[0] > 0 ? AT_ERROR : DONE;
}

static int restore_defaults(struct at_request *request)
{
	request->channel->echo = true;
	request->channel->numeric = false;
	memset(request->channel->settings, 0, SETTINGS);
	return DONE;
}

static int say_manufacturer(struct at_request *request)
{
	return at_reply(request, "%s", request->baseband->hardware.manufacturer);
}

static int say_model(struct at_request *request)
{
	return at_reply(request, "%s", request->baseband->hardware.model);
}

static int identify(struct at_request *request)
{
	say_manufacturer(request);
	say_model(request);
	return at_reply(request, BASEBAND_REVISION);
}

static int say_serial_number(struct at_request *request)
{
	switch (request->numbers[0]) {
	case 0:
		return at_reply(request, BASEBAND_IMEI);
	case 1:
		return at_reply(request, "+CGSN: \"" BASEBAND_IMEI "\"");
	case 2:
		return at_reply(request, "+CGSN: \"%.14s" BASEBAND_SOFTWARE_VERSION "\"",
				BASEBAND_IMEI);
	case 3:
		return at_reply(request, "+CGSN: \"" BASEBAND_SOFTWARE_VERSION "\"");
	default:
		return REFUSED_INVALID;
	}
}

static int read_charset(struct at_request *request)
{
	return at_reply(request, "+CSCS: \"%s\"",
			at_charset_names[request->channel->settings[SETTING_CHARSET]]);
}

static int set_charset(struct at_request *request)
{
	for (enum at_charset charset = 0; charset < CHARSETS; charset++) {
		if (!strcasecmp(request->texts[0], at_charset_names[charset])) {
			request->channel->settings[SETTING_CHARSET] = (uint8_t)charset;
			return DONE;
		}
	}
	return REFUSED_UNSUPPORTED;
}

int at_read_function(struct at_request *request)
{
	int when_off = request->face->memory.powered_down ? FUNCTION_MINIMAL : FUNCTION_NO_RADIO;

	return at_reply(request, "+CFUN: %d",
			request->baseband->radio_on ? FUNCTION_FULL : when_off);
}

/* The minimal level also cuts the card's power, so it wants its PIN again. */
int at_set_function(struct at_request *request)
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

static int say_activity(struct at_request *request)
{
	int busy = calls_find(request->baseband, CALLS_ANY) ? 4 : 0;

	return at_reply(request, "+CPAS: %d",
			calls_find(request->baseband, CALLS_OFFERED) ? 3 : busy);
}

static int list_multiplexing(struct at_request *request)
{
	if (!request->face->profile->mux_channels)
		return AT_ERROR;
	return at_reply(request,
			"+CMUX: (0),(0),(1-5),(1-%d),(1-255),(0-100),(2-255),(1-255),(1-7)",
			MUX_FRAME_SIZE_MAX);
}

const struct at_command at_general_commands[] = {
	{ "E", set_echo },
	{ "V", set_verbose },
	{ "Q", accept_only_zero },
	{ "Z", restore_defaults },
	{ "&F", restore_defaults },
	{ "&C", at_accept },
	{ "&D", at_accept },
	{ "S", at_accept },
	{ "X", at_accept },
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
	{ "+CFUN", .read = at_read_function, .set = at_set_function, .arguments = "Nn",
	  .values = "(0,1,4),(0-1)" },
	{ "+CPAS", say_activity, .values = "(0,3,4)" },
	{ "+CMUX", .set = at_start_multiplexing, .test = list_multiplexing,
	  .arguments = "Nnnnnnnnn" },
	{ NULL },
};
