/* `dial`, `answer`, `hangup` and `dtmf`. A call outlasts the command that made it. */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"

static bool hide, show, hold;

/* The modem's commands for sound, and the sound hook, run only while this program does. */
static int stay(struct modem_request *request)
{
	struct modem_event event;
	int result = 0;

	fflush(stdout);
	while (!result && request->out.calls.count) {
		if (session_next_event(&event, 0) < 0) {
			return session_do(request, MODEM_HANG_UP_ALL, "hang up")
				       ?: session_do(request, MODEM_GET_CALLS, "list the calls");
		}
		if (event.kind == MODEM_EVENT_CALLS || event.kind == MODEM_EVENT_RADIO)
			result = session_do(request, MODEM_GET_CALLS, "list the calls");
	}
	/* Behind what the end of the call has made the driver send. */
	return result ?: session_do(request, MODEM_GET_CALLS, "list the calls");
}

static int act(struct modem_request *request, enum modem_request_kind kind, const char *action)
{
	int result = session_do(request, kind, action)
			     ?: session_do(request, MODEM_GET_CALLS, "list the calls");

	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	describe_calls(out, &request->out.calls);
	report_print(out);
	return hold ? stay(request) : 0;
}

/* `states` has a bit for each state that will do. */
static int need_call(int id, unsigned int states, const char *action, const char *otherwise)
{
	struct modem_request request;
	const struct modem_calls *calls = &request.out.calls;
	int result = session_do(&request, MODEM_GET_CALLS, action);

	for (size_t i = 0; !result && i < calls->count; i++) {
		if ((!id || calls->items[i].id == id) && states & 1u << calls->items[i].state)
			return 0;
	}
	return result ?: log_fail(-ENOENT, "cannot %s: %s", action, otherwise);
}

static int dial(int count, char **operands)
{
	struct modem_request request = { 0 };

	if (hide && show)
		return command_misuse("give only one of --hide and --show");
	SESSION_SET(request.in.dial.number, operands[0]);
	request.in.dial.caller_id = hide   ? MODEM_CALLER_ID_HIDE
				    : show ? MODEM_CALLER_ID_SHOW
					   : MODEM_CALLER_ID_DEFAULT;
	return act(&request, MODEM_DIAL, "dial");
}

static int answer(int count, char **operands)
{
	struct modem_request request;

	return need_call(0, 1u << MODEM_CALL_INCOMING | 1u << MODEM_CALL_WAITING, "answer",
			 "no call is ringing")
		       ?: act(&request, MODEM_ANSWER, "answer");
}

static int hang_up(int count, char **operands)
{
	struct modem_request request;
	int64_t id = 0;

	if (count && text_to_int(operands[0], 1, 255, &id) < 0)
		return command_misuse("'%s' is not a call's id, as 'status' shows it", operands[0]);
	request.in.number = (int)id;
	return need_call((int)id, ~0u, "hang up", id ? "there is no such call" : "there is no call")
		       ?: act(&request, id ? MODEM_HANG_UP : MODEM_HANG_UP_ALL, "hang up");
}

static int dtmf(int count, char **operands)
{
	const char *tones = operands[0];
	struct modem_request request = { 0 };

	if (!*tones || tones[strspn(tones, "0123456789*#ABCDabcd")])
		return command_misuse("tones are 0-9, *, # and A-D");

	int result = need_call(0, ~0u, "send tones", "there is no call");

	for (; !result && *tones; tones++) {
		request.in.text[0] = (char)toupper(*tones);
		result = session_do(&request, MODEM_SEND_DTMF, "send a tone");
	}
	return result;
}

SESSION_COMMAND(dial)
SESSION_COMMAND(answer)
SESSION_COMMAND(hang_up)
SESSION_COMMAND(dtmf)

#define HOLD_FLAG \
	FLAG_BOOL("hold", &hold, "Stay until the call ends, to serve its sound; Ctrl-C hangs up")

static const struct flag answer_flags[] = { HOLD_FLAG };

static const struct flag dial_flags[] = {
	HOLD_FLAG,
	FLAG_BOOL("hide", &hide, "Withhold your number"),
	FLAG_BOOL("show", &show, "Show your number, even if the subscription withholds it"),
};

const struct command modem_dial_command = {
	.name = "dial",
	.operands = "NUMBER",
	.summary = "Start a voice call, which lasts until 'hangup'",
	.example = "handset modem --device /dev/ttyUSB2 dial +15555550100",
	COMMAND_FLAGS(dial_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_dial,
};

const struct command modem_answer_command = {
	.name = "answer",
	.summary = "Take the call that rings, and hold any other",
	.example = "handset modem --device /dev/ttyUSB2 answer",
	COMMAND_FLAGS(answer_flags),
	.run = run_answer,
};

const struct command modem_hangup_command = {
	.name = "hangup",
	.operands = "[ID]",
	.summary = "End one call, or all",
	.example = "handset modem --device /dev/ttyUSB2 hangup",
	.max_operands = 1,
	.run = run_hang_up,
};

const struct command modem_dtmf_command = {
	.name = "dtmf",
	.operands = "TONES",
	.summary = "Send key tones in a call",
	.example = "handset modem --device /dev/ttyUSB2 dtmf '123#'",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_dtmf,
};
