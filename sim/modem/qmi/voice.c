/* Voice calls. */
#include "sim/modem/qmi/qmi.h"

#define BURST_DTMF 0x28
#define TLV_CALL_ID 0x10
#define END_ONE 9
#define CURRENT_CALL 0xFF

#define CALLER_ID_HIDDEN 2

static const uint8_t states[] = {
	[CALL_ENDED] = VOICE_STATE_ENDED,	[CALL_DIALLING] = VOICE_STATE_DIALLING,
	[CALL_ALERTING] = VOICE_STATE_ALERTING, [CALL_INCOMING] = VOICE_STATE_INCOMING,
	[CALL_WAITING] = VOICE_STATE_WAITING,	[CALL_ACTIVE] = VOICE_STATE_ACTIVE,
	[CALL_HELD] = VOICE_STATE_HELD,
};

static const uint8_t modes[] = {
	[GENERATION_2] = 2, [GENERATION_3] = 3, [GENERATION_4] = 4, [GENERATION_5] = 4
};

/* The causes of 24.008, in the order of the end reasons from VOICE_ENDED_UNASSIGNED on. */
static const uint8_t causes[] = { 1,  3,  6,  8,  16, 17, 18, 19,  21,	22,  25,  27,
				  28, 29, 30, 31, 34, 38, 41, 42,  43,	44,  47,  49,
				  50, 55, 57, 58, 63, 68, 65, 69,  70,	79,  81,  87,
				  88, 91, 95, 96, 97, 98, 99, 100, 101, 102, 111, 127 };

static uint16_t end_reason(const struct sim_call *call)
{
	size_t place = 0;

	while (place < ARRAY_SIZE(causes) - 1 && causes[place] != call->cause)
		place++;
	return call->ended_by_peer ? (uint16_t)(VOICE_ENDED_UNASSIGNED + place) : VOICE_ENDED_BY_US;
}

static void write_call(struct writer *out, const struct sim_call *call)
{
	writer_u8(out, call->id);
	writer_u8(out, states[call->state]);
	writer_u8(out, call->emergency ? VOICE_TYPE_EMERGENCY : VOICE_TYPE_VOICE);
	writer_u8(out, call->incoming ? 2 : 1);
	writer_u8(out, modes[call->baseband->network.generation]);
	writer_u8(out, call->conference);
	writer_u8(out, 0); /* the first line */
}

static void write_number(struct writer *out, const struct sim_call *call)
{
	writer_u8(out, call->id);
	writer_u8(out, !call->number[0]); /* allowed, or withheld */
	sim_qmi_writer_text8(out, call->number);
}

/* A call that has just `changed` is listed even if that ended it. */
static void add_list(struct sim_qmi_exchange *exchange, uint8_t type,
		     const struct sim_call *changed,
		     void (*write_item)(struct writer *out, const struct sim_call *call))
{
	struct writer *out = sim_qmi_add_tlv(exchange, type);
	uint8_t *count = writer_reserve(out, 1);

	*count = 0;
	for (size_t i = 0; i < CALLS_MAX; i++) {
		const struct sim_call *call = &exchange->baseband->calls.items[i];

		if (call->state != CALL_ENDED || call == changed) {
			write_item(out, call);
			++*count;
		}
	}
}

/* Without calls, a real modem leaves the lists out. */
static int get_calls(struct sim_qmi_exchange *exchange)
{
	if (calls_find(exchange->baseband, CALLS_ANY)) {
		add_list(exchange, VOICE_TLV_CALLS, NULL, write_call);
		add_list(exchange, VOICE_TLV_NUMBERS, NULL, write_number);
	}
	return 0;
}

static int name_call(struct sim_qmi_exchange *exchange, enum outcome outcome,
		     const struct sim_call *call)
{
	if (outcome == DONE)
		writer_u8(sim_qmi_add_tlv(exchange, TLV_CALL_ID), call->id);
	return sim_qmi_error_of(outcome);
}

static int dial(struct sim_qmi_exchange *exchange)
{
	struct reader wish = qmi_tlv(exchange->request, VOICE_TLV_CALLER_ID);
	enum caller_id caller_id = SIM_CALLER_ID_DEFAULT;
	char number[NUMBER_SIZE];

	sim_qmi_reader_text(&exchange->in, number, sizeof(number));
	if (!reader_ok(&exchange->in))
		return QMI_FAULT_INVALID_ARGUMENT;
	if (reader_ok(&wish))
		caller_id = reader_u8(&wish) == CALLER_ID_HIDDEN ? SIM_CALLER_ID_HIDE
								 : SIM_CALLER_ID_SHOW;

	enum outcome outcome = calls_dial(exchange->baseband, number, caller_id);

	return name_call(exchange, outcome, calls_find(exchange->baseband, CALLS_PLACED));
}

static int end(struct sim_qmi_exchange *exchange)
{
	int id = reader_u8(&exchange->in);
	const struct sim_call *call = calls_get(exchange->baseband, id);

	return name_call(exchange, calls_hang_up_one(exchange->baseband, id), call);
}

static int answer(struct sim_qmi_exchange *exchange)
{
	const struct sim_call *call = calls_get(exchange->baseband, reader_u8(&exchange->in));

	return name_call(exchange, call ? calls_answer(exchange->baseband) : REFUSED_NOT_FOUND,
			 call);
}

static int send_tones(struct sim_qmi_exchange *exchange)
{
	struct baseband *baseband = exchange->baseband;
	int id = reader_u8(&exchange->in), count = exchange->request->id == VOICE_START_DTMF;
	const struct sim_call *call = id == CURRENT_CALL ? calls_find(baseband, CALLS_FOREGROUND)
							 : calls_get(baseband, id);
	enum outcome outcome = call ? DONE : REFUSED_NOT_FOUND;

	if (exchange->request->id == BURST_DTMF)
		count = reader_u8(&exchange->in);
	while (outcome == DONE && count--)
		outcome = calls_send_tone(baseband, (char)reader_u8(&exchange->in));
	return name_call(exchange, outcome, call);
}

static enum outcome operate(struct baseband *baseband, int operation, int id)
{
	switch (operation) {
	case VOICE_END_BACKGROUND:
		return calls_hang_up_background(baseband);
	case VOICE_END_FOREGROUND:
		return calls_hang_up_foreground(baseband);
	case VOICE_SWAP:
		return calls_swap(baseband);
	case VOICE_SEPARATE:
		return calls_separate(baseband, id);
	case VOICE_JOIN:
		return calls_join(baseband);
	case VOICE_TRANSFER:
		return calls_transfer(baseband);
	case VOICE_END_ALL:
		calls_hang_up(baseband, CALLS_ANY);
		return DONE;
	case END_ONE:
		return calls_hang_up_one(baseband, id);
	default:
		return REFUSED_UNSUPPORTED;
	}
}

static int manage(struct sim_qmi_exchange *exchange)
{
	struct reader call = qmi_tlv(exchange->request, VOICE_TLV_MANAGED_CALL);

	return sim_qmi_error_of(
		operate(exchange->baseband, reader_u8(&exchange->in), reader_u8(&call)));
}

static int subscribe(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, VOICE_TLV_WANT_NOTICES, TOPIC_NOTICES);
	sim_qmi_exchange_subscribe(exchange, VOICE_TLV_WANT_CALLS, TOPIC_CALLS);
	sim_qmi_exchange_subscribe(exchange, VOICE_TLV_WANT_USSD, TOPIC_USSD);
	return 0;
}

static void report_calls(struct sim_qmi_subscriber *subscriber, const struct sim_call *changed)
{
	struct sim_qmi_exchange indication;

	sim_qmi_indication_start(&indication, subscriber, VOICE_CALLS_CHANGED);
	add_list(&indication, VOICE_TLV_CHANGED_CALLS, changed, write_call);
	add_list(&indication, VOICE_TLV_CHANGED_NUMBERS, changed, write_number);
	if (changed->state == CALL_ENDED) {
		struct writer *out = sim_qmi_add_tlv(&indication, VOICE_TLV_END_REASONS);

		writer_u8(out, 1);
		writer_u8(out, changed->id);
		writer_le16(out, end_reason(changed));
	}
	sim_qmi_exchange_indicate(&indication);
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	if (event->kind == EVENT_CALL && subscriber->topics & TOPIC_CALLS)
		report_calls(subscriber, event->call);
	else if (event->kind == EVENT_NOTICE && subscriber->topics & TOPIC_NOTICES)
		sim_qmi_voice_report_notice(subscriber, event);
	else if (event->kind == EVENT_USSD &&
		 (subscriber->topics & TOPIC_USSD || subscriber->ussd_transaction))
		sim_qmi_voice_report_ussd(subscriber, event);
}

static const struct sim_qmi_handler handlers[] = {
	{ VOICE_SUBSCRIBE, subscribe },
	{ VOICE_DIAL, dial, 1 },
	{ VOICE_END, end, 1 },
	{ VOICE_ANSWER, answer, 1 },
	{ BURST_DTMF, send_tones, 2 },
	{ VOICE_START_DTMF, send_tones, 2 },
	{ VOICE_STOP_DTMF, send_tones, 1 },
	{ VOICE_GET_CALLS, get_calls },
	{ VOICE_MANAGE, manage, 1 },
	{ VOICE_SET_SERVICE, sim_qmi_voice_set_service, 2 },
	{ VOICE_GET_WAITING, sim_qmi_voice_get_waiting },
	{ VOICE_GET_BARRING, sim_qmi_voice_get_barring, 1 },
	{ VOICE_GET_CALLER_ID, sim_qmi_voice_get_caller_id },
	{ VOICE_GET_CALLER_DISPLAY, sim_qmi_voice_get_caller_display },
	{ VOICE_SET_BARRING_PASSWORD, sim_qmi_voice_set_barring_password, 13 },
	{ VOICE_GET_FORWARDING, sim_qmi_voice_get_forwarding, 1 },
	{ VOICE_ORIGINATE_USSD, sim_qmi_voice_send_ussd, 2 },
	{ VOICE_ANSWER_USSD, sim_qmi_voice_send_ussd, 2 },
	{ VOICE_START_USSD, sim_qmi_voice_send_ussd, 2 },
	{ VOICE_CANCEL_USSD, sim_qmi_voice_cancel_ussd },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_voice_service = { QMI_VOICE, 2,
						       1,	  TOPIC_CALLS | TOPIC_USSD,
						       handlers,  report };
