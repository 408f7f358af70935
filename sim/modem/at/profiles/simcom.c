/* SIMCom's modules, with the habits of several of them at once. */
#include "sim/modem/at/profiles/services.h"

static int list_tries(struct sim_at_request *request)
{
	const struct sim_code *codes = request->baseband->card.codes;

	return sim_at_reply(request, "+SPIC: %d,%d,%d,%d", codes[SIM_CODE_PIN].tries,
			    codes[SIM_CODE_PIN].puk_tries, codes[SIM_CODE_PIN2].tries,
			    codes[SIM_CODE_PIN2].puk_tries);
}

static void report_call(struct sim_at_channel *channel, const struct sim_call *call)
{
	bool was_connected = call->previous == CALL_ACTIVE || call->previous == CALL_HELD;
	struct tm now = network_get_time(&sim_at_baseband(channel)->network, true);
	char line[128];

	sim_at_format_call(call, line, sizeof(line));
	if (channel->settings[SETTING_CALL_REPORTS])
		sim_at_event(channel, "%s", line);
	if (call->state == CALL_ACTIVE && !was_connected)
		sim_at_event(channel, "VOICE CALL: BEGIN");
	if (call->state == CALL_ENDED && was_connected)
		sim_at_event(channel, "VOICE CALL: END: 000001");
	else if (call->state == CALL_ENDED && call->incoming && call->ended_by_peer)
		sim_at_event(channel, "MISSED_CALL: %02d:%02d%s %s", now.tm_hour, now.tm_min,
			     now.tm_hour < 12 ? "AM" : "PM", call->number);
}

static void report(struct sim_at_channel *channel, const struct event *event)
{
	static const char *const ready_lines[] = { "Call Ready", "SMS Ready", "SMS DONE",
						   "PB DONE" };
	const struct baseband *baseband = sim_at_baseband(channel);
	struct tm now = network_get_time(&baseband->network, false);

	if (event->kind == EVENT_CARD && card_state(&baseband->card) == DONE) {
		for (size_t i = 0; i < ARRAY_SIZE(ready_lines); i++)
			sim_at_event(channel, "%s", ready_lines[i]);
	}
	if (event->kind == EVENT_CALL)
		report_call(channel, event->call);
	if (event->kind == EVENT_SIGNAL && channel->settings[SETTING_SIGNAL_REPORTS])
		sim_at_event(channel, "+CSQ: %d,99", sim_at_signal_level(baseband));
	if (event->kind == EVENT_TIME && channel->settings[SETTING_TIME_REPORTS])
		sim_at_event(channel, "*PSUTTZ: %d,%d,%d,%d,%d,%d,\"%+d\",%d", now.tm_year + 1900,
			     now.tm_mon + 1, now.tm_mday, now.tm_hour, now.tm_min, now.tm_sec,
			     baseband->network.zone_quarters, baseband->network.summer_hours);
	if (event->kind == EVENT_STORAGE_FULL)
		sim_at_event(channel, "+SMS FULL");
}

static const struct sim_at_command commands[] = {
	{ "+CPCMREG", .set = simcom_set_usb_sound, .arguments = "Nn" },
	{ "+CLVL", .setting = SETTING_VOLUME, .max = 5 },
	{ "+CSDVC", .setting = SETTING_ROUTE, .max = 3 },
	{ "+CPSI", .read = simcom_describe_cell },
	{ "+CLCC", sim_at_list_calls, .setting = SETTING_CALL_REPORTS, .max = 1 },
	{ "+AUTOCSQ", .arguments = "Nn", .setting = SETTING_SIGNAL_REPORTS, .max = 1 },
	{ "+CLTS", .setting = SETTING_TIME_REPORTS, .max = 1 },
	{ "+SPIC", list_tries },
	{ "$QCRMCALL", .set = sim_at_qualcomm_connect, .arguments = "NNnnn" },
	{ NULL },
};

const struct sim_modem_profile simcom_profile = {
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
