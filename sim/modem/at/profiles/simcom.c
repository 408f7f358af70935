/* SIMCom's modules, with the habits of several of them at once. */
#include "sim/modem/at/at.h"

static int list_tries(struct at_request *request)
{
	const struct code *codes = request->baseband->card.codes;

	return at_reply(request, "+SPIC: %d,%d,%d,%d", codes[CODE_PIN].tries,
			codes[CODE_PIN].puk_tries, codes[CODE_PIN2].tries,
			codes[CODE_PIN2].puk_tries);
}

static void report_call(struct at_channel *channel, const struct call *call)
{
	bool was_connected = call->previous == CALL_ACTIVE || call->previous == CALL_HELD;
	struct tm now = network_time(&at_baseband(channel)->network, true);
	char line[128];

	at_format_call(call, line, sizeof(line));
	if (channel->settings[SETTING_CALL_REPORTS])
		at_event(channel, "%s", line);
	if (call->state == CALL_ACTIVE && !was_connected)
		at_event(channel, "VOICE CALL: BEGIN");
	if (call->state == CALL_ENDED && was_connected)
		at_event(channel, "VOICE CALL: END: 000001");
	else if (call->state == CALL_ENDED && call->incoming && call->ended_by_peer)
		at_event(channel, "MISSED_CALL: %02d:%02d%s %s", now.tm_hour, now.tm_min,
			 now.tm_hour < 12 ? "AM" : "PM", call->number);
}

static void report(struct at_channel *channel, const struct event *event)
{
	static const char *const ready_lines[] = { "Call Ready", "SMS Ready", "SMS DONE",
						   "PB DONE" };
	const struct baseband *baseband = at_baseband(channel);
	struct tm now = network_time(&baseband->network, false);

	if (event->kind == EVENT_CARD && card_state(&baseband->card) == DONE) {
		for (size_t i = 0; i < ARRAY_SIZE(ready_lines); i++)
			at_event(channel, "%s", ready_lines[i]);
	}
	if (event->kind == EVENT_CALL)
		report_call(channel, event->call);
	if (event->kind == EVENT_SIGNAL && channel->settings[SETTING_SIGNAL_REPORTS])
		at_event(channel, "+CSQ: %d,99", at_signal_level(baseband));
	if (event->kind == EVENT_TIME && channel->settings[SETTING_TIME_REPORTS])
		at_event(channel, "*PSUTTZ: %d,%d,%d,%d,%d,%d,\"%+d\",%d", now.tm_year + 1900,
			 now.tm_mon + 1, now.tm_mday, now.tm_hour, now.tm_min, now.tm_sec,
			 baseband->network.zone_quarters, baseband->network.summer_hours);
	if (event->kind == EVENT_STORAGE_FULL)
		at_event(channel, "+SMS FULL");
}

static const struct at_command commands[] = {
	{ "+CLCC", at_list_calls, .setting = SETTING_CALL_REPORTS, .max = 1 },
	{ "+AUTOCSQ", .arguments = "Nn", .setting = SETTING_SIGNAL_REPORTS, .max = 1 },
	{ "+CLTS", .setting = SETTING_TIME_REPORTS, .max = 1 },
	{ "+SPIC", list_tries },
	{ NULL },
};

const struct profile simcom_profile = {
	.hardware = { "SIMCOM INCORPORATED", "SIMCOM_SIM7600E-H", GENERATION_4, .slow_card = true },
	.banner = "RDY",
	.mux_channels = 4,
	.call_list_stumbles = true,
	.announces_unlock = true,
	.refuses_buffering = true,
	.needs_header_length = true,
	.commands = commands,
	.report = report,
};
