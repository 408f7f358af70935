/* Voice calls. The standard reports few of their changes, so the list is polled while one lasts. */
#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/at/at.h"

#define CHANGING_POLL_MS 500
#define STEADY_POLL_MS 5000
#define LIST_REPEATS_MAX 2
#define CALL_SECONDS 30

static void add_call(struct at_modem *at, struct modem_calls *calls, const struct at_call *parsed)
{
	const struct at_caller *caller = &at->known.caller;
	size_t place = 0;

	/* SIMCom's events look like the reply, and can name a call for a second time. */
	while (place < calls->count && calls->items[place].id != parsed->id)
		place++;
	/* Other modes are data bearers; SIMCom gives an ended call the state 6. */
	if (parsed->mode != 0 || parsed->state > MODEM_CALL_WAITING || place == MODEM_CALLS_MAX)
		return;

	struct modem_call *call = &calls->items[place];

	calls->count = MAX(calls->count, place + 1);
	*call = (struct modem_call){
		.id = parsed->id,
		.state = (enum modem_call_state)parsed->state,
		.incoming = parsed->direction == 1,
		.conference = parsed->conference == 1,
	};
	text_copy(call->name, sizeof(call->name), parsed->name);
	text_copy(call->number, sizeof(call->number), parsed->number);
	if (call->number[0] || !call->incoming)
		return;
	if (call->state >= MODEM_CALL_INCOMING)
		text_copy(call->number, sizeof(call->number), caller->number);
	if (!call->number[0])
		call->presentation = caller->validity == 2   ? MODEM_PRESENTATION_UNKNOWN
				     : caller->validity == 3 ? MODEM_PRESENTATION_PAYPHONE
							     : MODEM_PRESENTATION_WITHHELD;
}

static void keep_watching(struct at_modem *at, const struct modem_calls *calls)
{
	int poll_ms = at->profile->active_poll_ms ? at->profile->active_poll_ms : STEADY_POLL_MS;

	at->known.calls = *calls;
	at_sound_follow(at);
	at->known.ringing = false;
	for (size_t i = 0; i < calls->count; i++) {
		at->known.ringing |= calls->items[i].state >= MODEM_CALL_INCOMING;
		if (calls->items[i].state >= MODEM_CALL_DIALLING)
			poll_ms = CHANGING_POLL_MS;
	}
	if (!at->known.ringing)
		at->known.caller.number[0] = '\0';
	if (calls->count)
		modem_refresh_later(at->modem, MODEM_TOPIC_CALLS, poll_ms);
	else
		at->known.caller.validity = 0;
}

static void got_calls(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;
	struct at_call parsed;
	bool understood = !reply->garbled;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		if (at_parse_call(line, &parsed))
			add_call(at, &job->out->calls, &parsed);
		else
			understood = false;
	}
	/* Several modems refuse the list while a call ends, and noise may have taken a line of it.
	 */
	if ((reply->result.error || !understood) && job->index++ < LIST_REPEATS_MAX) {
		job->out->calls.count = 0;
		at_try(job, got_calls, "AT+CLCC");
		return;
	}
	keep_watching(at, reply->result.error ? &at->known.calls : &job->out->calls);
	at_done(job, reply);
}

static void get_calls(struct at_job *job, const struct at_reply *reply)
{
	struct at_modem *at = job->at;

	if (at->known.ringing || at->known.calls.count) {
		job->flags |= AT_URGENT;
		/* The poll must go on even if this reply is lost. */
		modem_refresh_later(at->modem, MODEM_TOPIC_CALLS, STEADY_POLL_MS);
	}
	if (at->known.ringing)
		at_channel_abort(job->channel, AT_ABORTABLE);
	at_try(job, got_calls, "AT+CLCC");
}

static const struct modem_call *find_call(const struct at_modem *at, int id, unsigned int states)
{
	for (size_t i = 0; i < at->known.calls.count; i++) {
		const struct modem_call *call = &at->known.calls.items[i];

		if ((!id || call->id == id) && states & 1u << call->state)
			return call;
	}
	return NULL;
}

#define ESTABLISHED (1u << MODEM_CALL_ACTIVE | 1u << MODEM_CALL_HELD)
#define OUTGOING (1u << MODEM_CALL_DIALLING | 1u << MODEM_CALL_ALERTING)

static void call_started(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error) {
		job->at->known.call_cause =
			reply->result.kind == AT_RESULT_CALL ? MAX(reply->result.code, 0) : 0;
		at_done(job, reply);
		return;
	}
	job->has_outcome = true;
	at_run(job, at_done, job->value ? job->at->profile->in_call : NULL);
}

static void start_call(struct at_job *job, const struct at_reply *reply)
{
	static const char *const caller_id[] = { "", "I", "i" };

	job->at->known.call_cause = 0;
	if (job->request->kind == MODEM_DIAL)
		at_try(job, call_started, "ATD%s%s;", job->in->dial.number,
		       caller_id[job->in->dial.caller_id]);
	else if (find_call(job->at, 0, 1u << MODEM_CALL_WAITING) && !job->value)
		at_try(job, call_started, "AT+CHLD=2");
	else
		at_try(job, call_started, "ATA");
}

static void sound_started(struct at_job *job, const struct at_reply *reply)
{
	at_sound_started(job->at, reply);
	start_call(job, NULL);
}

static void start_sound(struct at_job *job, const struct at_reply *reply)
{
	const struct at_sound_path *path = at_sound_path(job->at);

	if (path->start && !path->starts_late)
		at_try(job, sound_started, "%s", path->start);
	else
		start_call(job, NULL);
}

static void prepare_sound(struct at_job *job, const struct at_reply *reply)
{
	at_run(job, start_sound, at_sound_path(job->at)->prepare);
}

static void prepare_call(struct at_job *job, const struct at_reply *reply)
{
	if (job->request->kind == MODEM_DIAL && job->in->dial.emergency)
		job->flags |= AT_EMERGENCY;
	job->value = !find_call(job->at, 0, ESTABLISHED | OUTGOING);
	if (job->value)
		at_run(job, prepare_sound, job->at->profile->before_call);
	else
		start_call(job, NULL);
}

static void ended(struct at_job *job, const struct at_reply *reply)
{
	job->at->known.call_cause = MODEM_CAUSE_NORMAL;
	at_finish(job, MODEM_OK);
}

static void released(struct at_job *job, const struct at_reply *reply)
{
	const struct modem_calls *calls = &job->at->known.calls;

	/* +CHLD=1n is defined for active calls only, but a lone call has another way to end. */
	if (!reply->result.error)
		ended(job, reply);
	else if (calls->count == 1 && calls->items[0].id == job->in->number)
		at_ask(job, ended, "AT+CHUP");
	else
		at_done(job, reply);
}

static void hang_up(struct at_job *job, const struct at_reply *reply)
{
	const struct at_profile *profile = job->at->profile;

	if (profile->cancel_dial && find_call(job->at, job->in->number, OUTGOING))
		at_ask(job, ended, "%s", profile->cancel_dial);
	else
		at_try(job, released, "%s%d",
		       profile->release_call ? profile->release_call : "AT+CHLD=1",
		       job->in->number);
}

static void hang_up_foreground(struct at_job *job, const struct at_reply *reply)
{
	const struct at_modem *at = job->at;

	if (find_call(at, 0, OUTGOING) && (at->profile->cancel_dial || at->known.calls.count == 1))
		at_ask(job, ended, "%s",
		       at->profile->cancel_dial ? at->profile->cancel_dial : "AT+CHUP");
	else
		at_ask(job, ended, "AT+CHLD=1");
}

/* +CHUP spares held and waiting calls on some modems. */
static void release_the_rest(struct at_job *job, const struct at_reply *reply)
{
	job->at->known.call_cause = MODEM_CAUSE_NORMAL;
	at_run(job, at_done,
	       find_call(job->at, 0, 1u << MODEM_CALL_HELD | 1u << MODEM_CALL_WAITING)
		       ? "AT+CHLD=0 AT+CHLD=0"
		       : NULL);
}

static void separate(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CHLD=2%d", job->in->number);
}

static void got_cause(struct at_job *job, const struct at_reply *reply)
{
	job->out->number = at_parse_cause(at_line(reply, "+CEER"));
	at_finish(job, MODEM_OK);
}

static void get_cause(struct at_job *job, const struct at_reply *reply)
{
	job->out->number = job->at->known.call_cause;
	if (job->out->number)
		at_finish(job, MODEM_OK);
	else
		at_try(job, got_cause, "AT+CEER");
}

/* 27.007 has no tone that lasts until it is stopped, so starting one plays it whole. */
static void send_tone(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+VTS=%s", job->in->text);
}

static void got_mute(struct at_job *job, const struct at_reply *reply)
{
	job->out->on = at_reply_int(reply, "+CMUT", 0) == 1;
	at_parsed(job, *reply->lines);
}

static void set_mute(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CMUT=%d", job->in->on);
}

static void got_emergency_numbers(struct at_job *job, const struct at_reply *reply)
{
	char number[MODEM_NUMBER_SIZE];
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		at_text(fields.at[1], number, sizeof(number));
		if (at_values(line, "+CEN2") && *number)
			modem_list_add(job->out->text, sizeof(job->out->text), number);
	}
	at_finish(job, MODEM_OK);
}

const struct at_operation at_voice_operations[] = {
	{ MODEM_GET_CALLS, NULL, get_calls },
	{ MODEM_DIAL, NULL, prepare_call, CALL_SECONDS },
	{ MODEM_GET_EMERGENCY_NUMBERS, "AT+CEN?", got_emergency_numbers },
	{ MODEM_ANSWER, NULL, prepare_call, CALL_SECONDS },
	{ MODEM_HANG_UP, NULL, hang_up, CALL_SECONDS },
	{ MODEM_HANG_UP_ALL, "AT+CHUP", release_the_rest, CALL_SECONDS },
	{ MODEM_HANG_UP_BACKGROUND, "AT+CHLD=0", ended, CALL_SECONDS },
	{ MODEM_HANG_UP_FOREGROUND, NULL, hang_up_foreground, CALL_SECONDS },
	{ MODEM_REJECT, "AT+CHLD=0", ended, CALL_SECONDS },
	{ MODEM_SWAP_CALLS, "AT+CHLD=2", at_done, CALL_SECONDS },
	{ MODEM_JOIN_CALLS, "AT+CHLD=3", at_done, CALL_SECONDS, .flags = AT_URGENT },
	{ MODEM_SEPARATE_CALL, NULL, separate, CALL_SECONDS, .flags = AT_URGENT },
	{ MODEM_TRANSFER_CALL, "AT+CHLD=4", ended, CALL_SECONDS, .flags = AT_URGENT },
	{ MODEM_GET_CALL_CAUSE, NULL, get_cause },
	{ MODEM_SEND_DTMF, NULL, send_tone, 10, .flags = AT_URGENT },
	{ MODEM_START_DTMF, NULL, send_tone, 10, .flags = AT_URGENT },
	{ MODEM_STOP_DTMF, NULL, at_done },
	{ MODEM_GET_MUTE, "AT+CMUT?", got_mute },
	{ MODEM_SET_MUTE, NULL, set_mute, .flags = AT_URGENT },
	{ 0 },
};
