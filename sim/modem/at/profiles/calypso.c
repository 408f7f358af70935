/* Texas Instruments' Calypso, as in the Openmoko phones. */
#include <strings.h>

#include "sim/modem/at/at.h"

#define SLEEP_DEEP 3

/* The second value of %CPI. */
static const int progress_kinds[] = {
	[CALL_INCOMING] = 0, [CALL_WAITING] = 0,  [CALL_ENDED] = 1, [CALL_ALERTING] = 2,
	[CALL_ACTIVE] = 6,   [CALL_DIALLING] = 9, [CALL_HELD] = 10,
};

#define PROGRESS_RELEASED 7

static int set_sleep(struct sim_at_request *request)
{
	request->face->memory.stays_awake = request->numbers[0] < SLEEP_DEEP;
	return DONE;
}

static int read_pin_state(struct sim_at_request *request)
{
	return request->baseband->card.present ? sim_at_read_pin_state(request) : AT_ERROR;
}

/* It does switch on, and then complains of the lock. */
static int set_function(struct sim_at_request *request)
{
	int result = sim_at_set_function(request);
	bool locked = card_state(&request->baseband->card) == REFUSED_NEEDS_PIN;

	return result == DONE && request->numbers[0] == 1 && locked ? REFUSED_NEEDS_PIN : result;
}

static int hold_or_release(struct sim_at_request *request)
{
	const struct sim_call *call = calls_get(request->baseband, request->numbers[0] - 10);

	return call && call->state != CALL_ACTIVE ? REFUSED_NOT_ALLOWED
						  : sim_at_hold_or_release(request);
}

static int release_any(struct sim_at_request *request)
{
	const char *code = request->texts[0];

	if (!strcasecmp(code, "I")) {
		calls_hang_up(request->baseband, CALLS_PLACED);
		return DONE;
	}
	if (strlen(code) != 2 || code[0] != '7')
		return REFUSED_UNSUPPORTED;
	return calls_hang_up_one(request->baseband, code[1] - '0');
}

static int say_cause(struct sim_at_request *request)
{
	const struct sim_at_memory *memory = &request->face->memory;

	return sim_at_reply(request, "+CEER: 0,0,0,%d,%s", memory->cause,
			    sim_at_cause_text(memory));
}

static void report_readiness(struct sim_at_channel *channel)
{
	bool ready = card_state(&sim_at_baseband(channel)->card) == DONE;

	if (!channel->settings[SETTING_CARD_REPORTS])
		return;
	sim_at_event(channel, "%%CSTAT: PHB,%d", ready);
	sim_at_event(channel, "%%CSTAT: SMS,%d", ready);
}

static int watch_readiness(struct sim_at_request *request)
{
	int result = sim_at_store_setting(request);

	report_readiness(request->channel);
	return result;
}

static void report_progress(struct sim_at_channel *channel, const struct sim_call *call, int kind)
{
	sim_at_event(channel, "%%CPI: %d,%d,0,%d,%d,0,\"%s\",%d,,%.0d", call->id, kind,
		     call->state == CALL_ACTIVE, call->incoming, call->number,
		     sim_at_number_type(call->number), call->cause);
}

static void report(struct sim_at_channel *channel, const struct event *event)
{
	int level = sim_at_signal_level(sim_at_baseband(channel));

	if (event->kind == EVENT_CARD)
		report_readiness(channel);
	if (event->kind == EVENT_SIGNAL && channel->settings[SETTING_SIGNAL_REPORTS])
		sim_at_event(channel, "%%CSQ: %d,99,%d", level, level > 31 ? 0 : level / 8);
	if (event->kind == EVENT_CALL && channel->settings[SETTING_CALL_REPORTS]) {
		report_progress(channel, event->call, progress_kinds[event->call->state]);
		if (event->call->state == CALL_ENDED)
			report_progress(channel, event->call, PROGRESS_RELEASED);
	}
}

static const struct sim_at_command commands[] = {
	{ "+CPIN", .read = read_pin_state, .set = sim_at_enter_pin, .arguments = "Ss" },
	{ "+CFUN", .read = sim_at_read_function, .set = set_function, .arguments = "Nn" },
	{ "+CHLD", .set = hold_or_release, .arguments = "N", .values = "(0,1,1x,2,2x,3)" },
	{ "+CEER", say_cause },
	{ "%CHLD", .set = release_any, .arguments = "S" },
	{ "%SLEEP", .set = set_sleep, .arguments = "N" },
	{ "%CSTAT", .set = watch_readiness, .setting = SETTING_CARD_REPORTS, .max = 1 },
	{ "%CPI", .setting = SETTING_CALL_REPORTS, .max = 4 },
	{ "%CSQ", .setting = SETTING_SIGNAL_REPORTS, .max = 1 },
	{ "%CUNS", .set = sim_at_accept },
	{ "%N0105", sim_at_accept },
	{ "%N0187", sim_at_accept },
	{ "@ST", .set = sim_at_accept, .arguments = "S" },
	{ NULL },
};

const struct sim_modem_profile calypso_profile = {
	.hardware = { "FIC/OpenMoko", "Neo1973 GTA02 Embedded GSM Modem", GENERATION_2 },
	.banner = "AT-Command Interpreter ready",
	.mux_channels = 4,
	.toolkit = TOOLKIT_OF_CALYPSO,
	.greets_channels = true,
	.dozes = true,
	.commands = commands,
	.report = report,
};
