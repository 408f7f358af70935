/* Voice calls. */
#include <ctype.h>

#include "base/text.h"
#include "sim/modem/at/at.h"

static const int state_numbers[] = {
	[CALL_ACTIVE] = 0,   [CALL_HELD] = 1,	 [CALL_DIALLING] = 2, [CALL_ALERTING] = 3,
	[CALL_INCOMING] = 4, [CALL_WAITING] = 5, [CALL_ENDED] = 6,
};

static const struct {
	bool of_data;
	int cause;
	const char *text;
} cause_texts[] = {
	{ false, 0, "No cause information available" },
	{ false, CAUSE_UNASSIGNED, "Unassigned (unallocated) number" },
	{ false, CAUSE_NORMAL, "Normal call clearing" },
	{ false, CAUSE_BUSY, "User busy" },
	{ false, 18, "No user responding" },
	{ false, CAUSE_NO_ANSWER, "User alerting, no answer" },
	{ false, 21, "Call rejected" },
	{ false, 31, "Normal, unspecified" },
	{ false, 34, "No circuit/channel available" },
	{ false, CAUSE_OUT_OF_ORDER, "Network out of order" },
	{ true, BEARER_CAUSE_UNKNOWN_APN, "Missing or unknown APN" },
	{ true, BEARER_CAUSE_AUTHENTICATION, "User authentication failed" },
	{ true, BEARER_CAUSE_ONLY_IPV4, "PDP type IPv4 only allowed" },
	{ true, BEARER_CAUSE_ONLY_IPV6, "PDP type IPv6 only allowed" },
};

const char *sim_at_cause_text(const struct sim_at_memory *memory)
{
	for (size_t i = 0; i < ARRAY_SIZE(cause_texts); i++) {
		if (cause_texts[i].cause == memory->cause &&
		    cause_texts[i].of_data == memory->cause_of_data)
			return cause_texts[i].text;
	}
	return "Interworking, unspecified";
}

static int say_cause(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CEER: %s", sim_at_cause_text(&request->face->memory));
}

/* Without the semicolon it is a data call, and the network carries only packets. */
static int dial(struct sim_at_request *request)
{
	enum caller_id caller_id = SIM_CALLER_ID_DEFAULT;
	char number[SIM_AT_LINE_MAX], *end = number;
	const char *at = request->texts[0];

	for (; *at && *at != ';'; at++) {
		if (*at == 'I' || *at == 'i')
			caller_id = *at == 'I' ? SIM_CALLER_ID_HIDE : SIM_CALLER_ID_SHOW;
		else if (!strchr("TPGtpg -()", *at))
			*end++ = *at;
	}
	*end = '\0';
	if (!*at)
		return strncmp(number, "*99", 3) == 0 ? sim_at_dial_ppp(request) : AT_NO_CARRIER;
	return at[1] ? AT_ERROR : calls_dial(request->baseband, number, caller_id);
}

static int answer(struct sim_at_request *request)
{
	return calls_answer(request->baseband) == DONE ? DONE : AT_NO_CARRIER;
}

static int hang_up_all(struct sim_at_request *request)
{
	calls_hang_up(request->baseband, CALLS_ANY);
	return DONE;
}

int sim_at_hold_or_release(struct sim_at_request *request)
{
	struct baseband *baseband = request->baseband;
	int code = request->numbers[0];

	switch (code) {
	case 0:
		return calls_hang_up_background(baseband);
	case 1:
		return calls_hang_up_foreground(baseband);
	case 2:
		return calls_swap(baseband);
	case 3:
		return calls_join(baseband);
	case 4:
		return calls_transfer(baseband);
	case 11 ... 19:
		return calls_hang_up_one(baseband, code % 10);
	case 21 ... 29:
		return calls_separate(baseband, code % 10);
	default:
		return REFUSED_UNSUPPORTED;
	}
}

void sim_at_format_call(const struct sim_call *call, char *out, size_t size)
{
	text_format(out, size, "+CLCC: %d,%d,%d,0,%d,\"%s\",%d", call->id, call->incoming,
		    state_numbers[call->state], call->conference, call->number,
		    *call->number ? sim_at_number_type(call->number) : 128);
}

int sim_at_list_calls(struct sim_at_request *request)
{
	struct baseband *baseband = request->baseband;
	bool bearer = request->face->profile->lists_bearers && baseband->network.serving &&
		      baseband->network.generation == GENERATION_4;
	char line[128];

	if (request->face->memory.call_list_stumbles) {
		request->face->memory.call_list_stumbles = false;
		return AT_ERROR_UNKNOWN;
	}
	for (int id = 1; id <= CALLS_MAX; id++) {
		if (calls_get(baseband, id)) {
			sim_at_format_call(calls_get(baseband, id), line, sizeof(line));
			sim_at_reply(request, "%s", line);
		} else if (bearer) {
			sim_at_reply(request, "+CLCC: %d,1,0,1,0,\"\",128", id);
			bearer = false;
		}
	}
	return DONE;
}

static int send_tones(struct sim_at_request *request)
{
	enum outcome outcome = DONE;

	for (const char *tone = request->texts[0]; *tone && outcome == DONE; tone++) {
		if (*tone != ',')
			outcome = calls_send_tone(request->baseband,
						  (char)toupper((unsigned char)*tone));
	}
	return outcome;
}

static int read_mute(struct sim_at_request *request)
{
	return sim_at_reply(request, "+CMUT: %d", request->baseband->calls.muted);
}

static int set_mute(struct sim_at_request *request)
{
	request->baseband->calls.muted = request->numbers[0];
	return DONE;
}

static void report_ring(struct sim_at_channel *channel, const char *number)
{
	if (!channel->settings[SETTING_RING_TYPE])
		sim_at_event(channel, "RING");
	else if (channel->port->face->profile->ring_with_number)
		sim_at_event(channel, "+CRING: VOICE/%s", number);
	else
		sim_at_event(channel, "+CRING: VOICE");
	if (channel->settings[SETTING_CALLER])
		sim_at_event(channel, "+CLIP: \"%s\",%d,,,,%d", number,
			     *number ? sim_at_number_type(number) : 128, !*number);
}

static void report_change(struct sim_at_channel *channel, const struct sim_call *call)
{
	bool was_placed = CALLS_IN(call->previous) & CALLS_PLACED;

	if (call->state == CALL_WAITING && channel->settings[SETTING_WAITING])
		sim_at_event(channel, "+CCWA: \"%s\",%d,1,,%d", call->number,
			     sim_at_number_type(call->number), !*call->number);
	if (call->state == CALL_ACTIVE && was_placed && channel->settings[SETTING_CONNECTED_LINE])
		sim_at_event(channel, "+COLP: \"%s\",%d", call->number,
			     sim_at_number_type(call->number));
	if (call->state != CALL_ENDED || !call->ended_by_peer ||
	    channel->port->face->profile->mute_hang_up)
		return;
	if (was_placed && call->cause == CAUSE_BUSY)
		sim_at_event(channel, "BUSY");
	else if (was_placed && call->cause == CAUSE_NO_ANSWER)
		sim_at_event(channel, "NO ANSWER");
	else
		sim_at_event(channel, "NO CARRIER");
}

void sim_at_report_call(struct sim_at_channel *channel, const struct event *event)
{
	if (event->kind == EVENT_RING)
		report_ring(channel, event->call->number);
	else if (event->kind == EVENT_CALL)
		report_change(channel, event->call);
	else if (event->notice.incoming && channel->settings[SETTING_INCOMING_NOTICES])
		sim_at_event(channel, "+CSSU: %d", event->notice.code);
	else if (!event->notice.incoming && channel->settings[SETTING_OUTGOING_NOTICES])
		sim_at_event(channel, "+CSSI: %d", event->notice.code);
}

const struct sim_at_command sim_at_voice_commands[] = {
	{ "D", dial },
	{ "A", answer },
	{ "H", hang_up_all },
	{ "+CHUP", hang_up_all },
	{ "+CHLD", .set = sim_at_hold_or_release, .arguments = "N", .values = "(0,1,1x,2,2x,3,4)" },
	{ "+CLCC", sim_at_list_calls },
	{ "+CEER", say_cause },
	{ "+VTS", .set = send_tones, .arguments = "Sn", .values = "(0-9,*,#,A-D)" },
	{ "+VTD", .constant = "+VTD: 0", .set = sim_at_accept },
	{ "+CMUT", .read = read_mute, .set = set_mute, .arguments = "N", .values = "(0-1)" },
	{ "+CLVL", .setting = SETTING_VOLUME, .max = 100 },
	{ "+CRC", .setting = SETTING_RING_TYPE, .max = 1 },
	{ NULL },
};
