/* Supplementary services. */
#include "base/text.h"
#include "sim/modem/at/at.h"

#define QUERY 2

static int read_provisioned_setting(struct sim_at_request *request)
{
	return sim_at_reply(request, "%s: %d,1", request->command->name,
			    request->channel->settings[request->command->setting]);
}

static int read_caller_id(struct sim_at_request *request)
{
	/* 4: shown, unless the caller asks otherwise. */
	return sim_at_reply(request, "+CLIR: %d,4", request->baseband->services.caller_id);
}

static int set_caller_id(struct sim_at_request *request)
{
	if (request->numbers[0] > SIM_CALLER_ID_SHOW)
		return REFUSED_INVALID;
	request->baseband->services.caller_id = (enum caller_id)request->numbers[0];
	return DONE;
}

static int set_waiting(struct sim_at_request *request)
{
	struct services *services = &request->baseband->services;
	int mode = request->numbers[1];
	int result = request->numbers[0] < 0 ? DONE : sim_at_store_setting(request);

	if (result != DONE || mode < 0)
		return result;
	if (!request->baseband->network.serving)
		return network_service(request->baseband);
	if (mode >= QUERY)
		return mode == QUERY ? sim_at_reply(request, "+CCWA: %d,1", services->waiting)
				     : REFUSED_INVALID;
	services->waiting = mode;
	return DONE;
}

static int say_forwarding(struct sim_at_request *request, const struct forwarding *forwarding)
{
	const char *number = forwarding->number;

	if (!*number)
		return sim_at_reply(request, "+CCFC: 0,1");
	if (!forwarding->seconds)
		return sim_at_reply(request, "+CCFC: %d,1,\"%s\",%d", forwarding->active, number,
				    sim_at_number_type(number));
	return sim_at_reply(request, "+CCFC: %d,1,\"%s\",%d,,,%d", forwarding->active, number,
			    sim_at_number_type(number), forwarding->seconds);
}

/* The international type stands in for a plus sign that is left out. */
static int forward(struct sim_at_request *request)
{
	struct baseband *baseband = request->baseband;
	int reason = request->numbers[0], mode = request->numbers[1];
	bool lacks_plus =
		request->numbers[3] == SMS_ADDRESS_INTERNATIONAL && *request->texts[2] != '+';
	char number[SIM_AT_LINE_MAX];

	if (mode > FORWARD_ERASE || (mode == QUERY && reason >= FORWARD_ALL) ||
	    request->numbers[7] > 30)
		return REFUSED_INVALID;
	if (mode == QUERY)
		return network_service(baseband)
			       ?: say_forwarding(request, &baseband->services.forwardings[reason]);
	text_format(number, sizeof(number), "%s%s", lacks_plus ? "+" : "", request->texts[2]);
	return services_forward(baseband, (enum forward_reason)reason, (enum forward_action)mode,
				number, MAX(request->numbers[7], 0));
}

static int read_notices(struct sim_at_request *request)
{
	const uint8_t *settings = request->channel->settings;

	return sim_at_reply(request, "+CSSN: %d,%d", settings[SETTING_OUTGOING_NOTICES],
			    settings[SETTING_INCOMING_NOTICES]);
}

static int set_notices(struct sim_at_request *request)
{
	request->channel->settings[SETTING_OUTGOING_NOTICES] = request->numbers[0] > 0;
	request->channel->settings[SETTING_INCOMING_NOTICES] = request->numbers[1] > 0;
	return DONE;
}

const struct sim_at_command sim_at_supplementary_commands[] = {
	{ "+CLIP", .read = read_provisioned_setting, .setting = SETTING_CALLER, .max = 1 },
	{ "+COLP", .read = read_provisioned_setting, .setting = SETTING_CONNECTED_LINE, .max = 1 },
	{ "+CLIR", .read = read_caller_id, .set = set_caller_id, .arguments = "N",
	  .values = "(0-2)" },
	{ "+CCWA", .set = set_waiting, .arguments = "nnn", .setting = SETTING_WAITING, .max = 1 },
	{ "+CCFC", .set = forward, .arguments = "NNsnnsnn", .values = "(0-5)" },
	{ "+CSSN", .read = read_notices, .set = set_notices, .arguments = "nn",
	  .values = "(0-1),(0-1)" },
	{ NULL },
};
