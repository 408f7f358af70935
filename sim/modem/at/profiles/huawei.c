/* Huawei's USB sticks. */
#include "sim/modem/at/at.h"

#define ENDED_BY_US 29
#define ENDED_BY_NETWORK 104

static int list_tries(struct sim_at_request *request)
{
	const struct card *card = &request->baseband->card;
	const struct sim_code *first = &card->codes[SIM_CODE_PIN],
			      *second = &card->codes[SIM_CODE_PIN2];
	int due = card_state(card) == DONE ? 0 : first->tries ?: first->puk_tries;

	if (!sim_at_pin_state(card))
		return card_state(card);
	return sim_at_reply(request, "^CPIN: %s,%.0d,%d,%d,%d,%d", sim_at_pin_state(card), due,
			    first->puk_tries, first->tries, second->puk_tries, second->tries);
}

static int read_ussd_mode(struct sim_at_request *request)
{
	return sim_at_reply(request, "^USSDMODE: %d",
			    !request->channel->settings[SETTING_PLAIN_USSD]);
}

static int set_ussd_mode(struct sim_at_request *request)
{
	request->channel->settings[SETTING_PLAIN_USSD] = !request->numbers[0];
	return DONE;
}

static void report_call(struct sim_at_channel *channel, const struct sim_call *call)
{
	if (call->state == CALL_DIALLING)
		sim_at_event(channel, "^ORIG:%d,0", call->id);
	else if (call->state == CALL_ALERTING)
		sim_at_event(channel, "^CONF:%d", call->id);
	else if (call->state == CALL_ACTIVE &&
		 CALLS_IN(call->previous) & (CALLS_PLACED | CALLS_OFFERED))
		sim_at_event(channel, "^CONN:%d,0", call->id);
	else if (call->state == CALL_ENDED)
		sim_at_event(channel, "^CEND:%d,0,%d,%d", call->id,
			     call->ended_by_peer ? ENDED_BY_NETWORK : ENDED_BY_US, call->cause);
}

static void report(struct sim_at_channel *channel, const struct event *event)
{
	const struct baseband *baseband = sim_at_baseband(channel);

	if (event->kind == EVENT_CALL)
		report_call(channel, event->call);
	else if (event->kind == EVENT_SIGNAL)
		sim_at_event(channel, "^RSSI:%d", sim_at_signal_level(baseband));
	else if (event->kind == EVENT_REGISTRATION && baseband->network.serving)
		sim_at_event(channel, "^MODE:%s",
			     baseband->network.generation == GENERATION_2 ? "3,3" : "5,4");
	else if (event->kind == EVENT_STORAGE_FULL)
		sim_at_event(channel, "^SMMEMFULL:\"SM\"");
}

static const struct sim_at_command commands[] = {
	{ "^CPIN", .read = list_tries },
	{ "^USSDMODE", .read = read_ussd_mode, .set = set_ussd_mode, .arguments = "N",
	  .values = "(0-1)" },
	{ "^DDSETEX", .setting = SETTING_AUDIO, .max = 2 },
	{ "^NDISDUP", .set = sim_at_huawei_connect, .arguments = "NNsssn" },
	{ "^NDISSTATQRY", .read = sim_at_huawei_read_link },
	{ "^DHCP", .read = sim_at_huawei_read_lease },
	{ NULL },
};

const struct sim_modem_profile huawei_profile = {
	.hardware = { "huawei", "E173", GENERATION_3 },
	.banner = "^SYSSTART",
	.unknown_command = "COMMAND NOT SUPPORT",
	.chatter = "^BOOT:20952548,0,0,0,72",
	.event_ports = EVENTS_ON_FIRST_PORT,
	.slots_from_zero = true,
	.mute_hang_up = true,
	.refuses_buffering = true,
	.needs_header_length = true,
	.bare_cell = true,
	.packs_ussd = true,
	.commands = commands,
	.report = report,
};
