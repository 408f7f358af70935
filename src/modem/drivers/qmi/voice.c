/* VOICE: calls. */
#include "modem/drivers/qmi/qmi.h"

#define CALL_SECONDS 30
#define CURRENT_CALL 0xFF
#define TONE_MS 120
#define DIRECTION_IN 2
#define CALLER_ID_SHOW 1
#define CALLER_ID_HIDE 2
#define PRESENTATION_PAYPHONE 4

struct entry {
	uint8_t id, state, type, direction, mode, conference, line;
};

static int cause_of(unsigned int reason)
{
	/* The causes of 24.008, which QMI numbers one after another. */
	static const uint8_t causes[] = { 1,  3,  6,  8,  16, 17, 18, 19,  21,	22,  25,  27,
					  28, 29, 30, 31, 34, 38, 41, 42,  43,	44,  47,  49,
					  50, 55, 57, 58, 63, 68, 65, 69,  70,	79,  81,  87,
					  88, 91, 95, 96, 97, 98, 99, 100, 101, 102, 111, 127 };

	if (reason - VOICE_ENDED_UNASSIGNED < ARRAY_SIZE(causes))
		return causes[reason - VOICE_ENDED_UNASSIGNED];
	return reason == VOICE_ENDED_BY_PEER || reason == VOICE_ENDED_BY_US ? MODEM_CAUSE_NORMAL
									    : MODEM_CAUSE_OTHER;
}

/* MODEM_UNKNOWN for what is no voice call, or is not yet or no longer one that the user sees. */
static int state_of(const struct entry *entry)
{
	if (entry->type == VOICE_TYPE_SERVICE)
		return MODEM_UNKNOWN;
	switch (entry->state) {
	case VOICE_STATE_DIALLING:
	case VOICE_STATE_PROCEEDING:
		return MODEM_CALL_DIALLING;
	case VOICE_STATE_INCOMING:
		return MODEM_CALL_INCOMING;
	case VOICE_STATE_ACTIVE:
		return MODEM_CALL_ACTIVE;
	case VOICE_STATE_ALERTING:
		return MODEM_CALL_ALERTING;
	case VOICE_STATE_HELD:
		return MODEM_CALL_HELD;
	case VOICE_STATE_WAITING:
		return MODEM_CALL_WAITING;
	default:
		return MODEM_UNKNOWN;
	}
}

/* A list that is left out is empty. */
static bool read_calls(struct reader in, struct modem_calls *calls)
{
	size_t count = reader_u8(&in);

	calls->count = 0;
	for (size_t i = 0; i < count && calls->count < MODEM_CALLS_MAX; i++) {
		struct entry entry;

		reader_copy(&in, &entry, sizeof(entry));
		if (state_of(&entry) != MODEM_UNKNOWN)
			calls->items[calls->count++] = (struct modem_call){
				.id = entry.id,
				.state = (enum modem_call_state)state_of(&entry),
				.incoming = entry.direction == DIRECTION_IN,
				.conference = entry.conference,
				.presentation = MODEM_PRESENTATION_UNKNOWN,
			};
	}
	return !count || reader_ok(&in);
}

static struct modem_call *find_call(struct modem_calls *calls, int id, unsigned int states)
{
	for (struct modem_call *call = calls->items; call < calls->items + calls->count; call++) {
		if (call->id == id || states & 1u << call->state)
			return call;
	}
	return NULL;
}

static void read_parties(struct reader in, bool names, struct modem_calls *calls)
{
	for (size_t count = reader_u8(&in); count-- && reader_ok(&in);) {
		struct modem_call unlisted,
			*call = find_call(calls, reader_u8(&in), 0) ?: &unlisted;
		uint8_t presentation = reader_u8(&in);

		if (names) {
			reader_u8(&in);
			qmi_read_text(&in, call->name, sizeof(call->name));
			continue;
		}
		qmi_read_text(&in, call->number, sizeof(call->number));
		call->presentation = presentation == PRESENTATION_PAYPHONE
					     ? MODEM_PRESENTATION_PAYPHONE
					     : (enum modem_presentation)MIN(
						       presentation, MODEM_PRESENTATION_UNKNOWN);
	}
}

static void got_calls(struct qmi_job *job, const struct qmi_message *response)
{
	bool understood = read_calls(qmi_tlv(response, VOICE_TLV_CALLS), &job->out->calls);

	read_parties(qmi_tlv(response, VOICE_TLV_NUMBERS), false, &job->out->calls);
	read_parties(qmi_tlv(response, VOICE_TLV_NAMES), true, &job->out->calls);
	qmi_finish(job, understood ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

static void dialled(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, VOICE_TLV_DIAL_END);

	if (job->fault)
		job->qmi->known.call_cause = cause_of(reader_le16(&in));
	qmi_done(job, response);
}

static void dial(struct qmi_job *job, const struct qmi_message *response)
{
	const char *number = job->in->dial.number;

	qmi_begin(job, VOICE_DIAL);
	qmi_put_text(job, VOICE_TLV_NUMBER, number);
	if (job->in->dial.emergency_setup)
		qmi_put_u8(job, VOICE_TLV_CALL_TYPE, VOICE_TYPE_EMERGENCY);
	if (job->in->dial.caller_id)
		qmi_put_u8(job, VOICE_TLV_CALLER_ID,
			   job->in->dial.caller_id == MODEM_CALLER_ID_HIDE ? CALLER_ID_HIDE
									   : CALLER_ID_SHOW);
	qmi_try(job, dialled);
}

static void act_on_call(struct qmi_job *job, uint16_t message, int id)
{
	qmi_begin(job, message);
	qmi_put_u8(job, VOICE_TLV_CALL, id);
	qmi_ask(job, qmi_done);
}

static void hang_up(struct qmi_job *job, const struct qmi_message *response)
{
	act_on_call(job, VOICE_END, job->in->number);
}

static void manage(struct qmi_job *job, const struct qmi_message *response)
{
	static const uint8_t actions[MODEM_REQUEST_KINDS] = {
		[MODEM_ANSWER] = VOICE_SWAP,
		[MODEM_HANG_UP_ALL] = VOICE_END_ALL,
		[MODEM_HANG_UP_BACKGROUND] = VOICE_END_BACKGROUND,
		[MODEM_HANG_UP_FOREGROUND] = VOICE_END_FOREGROUND,
		[MODEM_REJECT] = VOICE_END_BACKGROUND,
		[MODEM_SWAP_CALLS] = VOICE_SWAP,
		[MODEM_JOIN_CALLS] = VOICE_JOIN,
		[MODEM_SEPARATE_CALL] = VOICE_SEPARATE,
		[MODEM_TRANSFER_CALL] = VOICE_TRANSFER,
	};

	qmi_begin(job, VOICE_MANAGE);
	qmi_put_u8(job, VOICE_TLV_OPERATION, actions[job->request->kind]);
	if (job->request->kind == MODEM_SEPARATE_CALL)
		qmi_put_u8(job, VOICE_TLV_MANAGED_CALL, job->in->number);
	qmi_ask(job, qmi_done);
}

/* Managing is for calls that are established; one that only rings is named by its id. */
static void act_on_list(struct qmi_job *job, const struct qmi_message *response)
{
	enum modem_request_kind kind = job->request->kind;
	unsigned int states = kind == MODEM_HANG_UP_FOREGROUND
				      ? 1u << MODEM_CALL_DIALLING | 1u << MODEM_CALL_ALERTING
				      : 1u << MODEM_CALL_INCOMING;
	struct modem_calls calls;

	read_calls(qmi_tlv(response, VOICE_TLV_CALLS), &calls);

	const struct modem_call *call = find_call(&calls, MODEM_UNKNOWN, states);

	if (call)
		act_on_call(job, kind == MODEM_ANSWER ? VOICE_ANSWER : VOICE_END, call->id);
	else if (kind == MODEM_ANSWER &&
		 !find_call(&calls, MODEM_UNKNOWN, 1u << MODEM_CALL_WAITING))
		qmi_finish(job, MODEM_ERROR_FAILED);
	else
		manage(job, NULL);
}

static void get_cause(struct qmi_job *job, const struct qmi_message *response)
{
	job->out->number = job->qmi->known.call_cause ?: MODEM_CAUSE_NORMAL;
	qmi_finish(job, MODEM_OK);
}

static void stop_tone(struct qmi_job *job, const struct qmi_message *response)
{
	act_on_call(job, VOICE_STOP_DTMF, CURRENT_CALL);
}

static void tone_started(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->request->kind == MODEM_SEND_DTMF)
		qmi_pause(job, TONE_MS, stop_tone);
	else
		qmi_finish(job, MODEM_OK);
}

static void start_tone(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, VOICE_START_DTMF);
	qmi_put_u8(job, VOICE_TLV_TONE, CURRENT_CALL);
	writer_u8(&job->builder.out, (uint8_t)job->in->text[0]);
	qmi_ask(job, tone_started);
}

static void calls_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader reasons = qmi_tlv(message, VOICE_TLV_END_REASONS);
	struct qmi_modem *qmi = channel->qmi;
	bool rang = qmi->known.ringing;
	struct modem_calls calls;

	for (size_t count = reader_u8(&reasons); count-- && reader_left(&reasons) >= 3;) {
		reader_u8(&reasons);
		qmi->known.call_cause = cause_of(reader_le16(&reasons));
	}
	read_calls(qmi_tlv(message, VOICE_TLV_CHANGED_CALLS), &calls);
	qmi->known.ringing = find_call(&calls, MODEM_UNKNOWN, 1u << MODEM_CALL_INCOMING);
	if (qmi->known.ringing && !rang) {
		modem_announce(qmi->modem, MODEM_EVENT_RING);
		modem_announce(qmi->modem, MODEM_EVENT_CALLS);
	}
	modem_refresh(qmi->modem, MODEM_TOPIC_CALLS);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_CALLS, CHANNEL_VOICE, VOICE_GET_CALLS, got_calls },
	{ MODEM_DIAL, CHANNEL_VOICE, 0, dial, CALL_SECONDS },
	{ MODEM_ANSWER, CHANNEL_VOICE, VOICE_GET_CALLS, act_on_list, CALL_SECONDS },
	{ MODEM_HANG_UP, CHANNEL_VOICE, 0, hang_up, CALL_SECONDS },
	{ MODEM_HANG_UP_ALL, CHANNEL_VOICE, 0, manage, CALL_SECONDS },
	{ MODEM_HANG_UP_BACKGROUND, CHANNEL_VOICE, VOICE_GET_CALLS, act_on_list, CALL_SECONDS },
	{ MODEM_HANG_UP_FOREGROUND, CHANNEL_VOICE, VOICE_GET_CALLS, act_on_list, CALL_SECONDS },
	{ MODEM_REJECT, CHANNEL_VOICE, VOICE_GET_CALLS, act_on_list, CALL_SECONDS },
	{ MODEM_SWAP_CALLS, CHANNEL_VOICE, 0, manage, CALL_SECONDS },
	{ MODEM_JOIN_CALLS, CHANNEL_VOICE, 0, manage, CALL_SECONDS },
	{ MODEM_SEPARATE_CALL, CHANNEL_VOICE, 0, manage, CALL_SECONDS },
	{ MODEM_TRANSFER_CALL, CHANNEL_VOICE, 0, manage, CALL_SECONDS },
	{ MODEM_GET_CALL_CAUSE, CHANNEL_VOICE, 0, get_cause },
	{ MODEM_SEND_DTMF, CHANNEL_VOICE, 0, start_tone },
	{ MODEM_START_DTMF, CHANNEL_VOICE, 0, start_tone },
	{ MODEM_STOP_DTMF, CHANNEL_VOICE, 0, stop_tone },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ VOICE_CALLS_CHANGED, calls_changed },
	{ 0 },
};

const struct qmi_part qmi_voice_part = { QMI_VOICE, operations, indications };
