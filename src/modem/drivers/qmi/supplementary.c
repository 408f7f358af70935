/* VOICE: supplementary services and USSD. */
#include "modem/codec/ussd.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define CLASS_VOICE 1
#define BARRING_PASSWORD_LENGTH 4
#define USSD_ACTION_QUESTION 2

static void begin_service(struct qmi_job *job, int action, int reason, int service_class)
{
	qmi_begin(job, VOICE_SET_SERVICE);
	qmi_put_u8(job, VOICE_TLV_SERVICE, action);
	writer_u8(&job->builder.out, (uint8_t)reason);
	if (service_class)
		qmi_put_u8(job, VOICE_TLV_CLASS, service_class);
}

static void query(struct qmi_job *job, uint16_t message, int reason, int service_class,
		  qmi_step step)
{
	qmi_begin(job, message);
	qmi_put_u8(job, VOICE_TLV_REASON, reason);
	if (service_class)
		qmi_put_u8(job, VOICE_TLV_CLASS, service_class);
	qmi_ask(job, step);
}

static void got_barring(struct qmi_job *job, const struct qmi_message *response)
{
	job->out->number = qmi_get_u8(response, VOICE_TLV_CLASS, 0);
	qmi_finish(job, MODEM_OK);
}

void qmi_use_barring(struct qmi_job *job)
{
	static const char *const facilities[] = { "AO", "OI", "OX", "AI", "IR", "AB", "AG", "AC" };
	const __typeof__(job->in->lock) *lock = &job->in->lock;
	size_t place = 0;

	while (place < ARRAY_SIZE(facilities) && strcmp(lock->facility, facilities[place]) != 0)
		place++;

	int reason = VOICE_REASON_BAR + (int)place;

	job->channel = &job->qmi->channels[CHANNEL_VOICE];
	if (place == ARRAY_SIZE(facilities)) {
		qmi_finish(job, MODEM_ERROR_UNSUPPORTED);
	} else if (job->request->kind == MODEM_GET_LOCK) {
		query(job, VOICE_GET_BARRING, reason, lock->service_class, got_barring);
	} else if (strlen(lock->password) != BARRING_PASSWORD_LENGTH) {
		qmi_finish(job, MODEM_ERROR_WRONG_PASSWORD);
	} else {
		begin_service(job, lock->on ? VOICE_ACTIVATE : VOICE_DEACTIVATE, reason,
			      lock->service_class);
		qmi_put_text(job, VOICE_TLV_PASSWORD, lock->password);
		qmi_ask(job, qmi_done);
	}
}

static void got_caller_id(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, VOICE_TLV_PROVISION);

	reader_u8(&in);

	uint8_t provision = reader_u8(&in);

	job->out->caller_id.setting = job->qmi->known.caller_id;
	/* 27.007 has "unknown" between the permanent and the temporary modes. */
	job->out->caller_id.provision = provision < 2 ? provision : provision + 1;
	qmi_parsed(job, &in);
}

/* QMI has no such setting: the model adds it to each call. */
static void set_caller_id(struct qmi_job *job, const struct qmi_message *response)
{
	job->qmi->known.caller_id = (enum modem_caller_id)job->in->number;
	qmi_finish(job, MODEM_OK);
}

static void got_waiting(struct qmi_job *job, const struct qmi_message *response)
{
	job->out->on = qmi_get_u8(response, VOICE_TLV_CLASS, 0) & CLASS_VOICE;
	qmi_finish(job, MODEM_OK);
}

static void set_waiting(struct qmi_job *job, const struct qmi_message *response)
{
	begin_service(job, job->in->on ? VOICE_ACTIVATE : VOICE_DEACTIVATE, VOICE_REASON_WAITING,
		      CLASS_VOICE);
	qmi_ask(job, qmi_done);
}

static void got_forwarding(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, VOICE_TLV_FORWARDINGS);
	size_t count = reader_u8(&in);

	job->out->forwardings.count = MIN(count, MODEM_FORWARDINGS_MAX);
	for (size_t i = 0; i < job->out->forwardings.count; i++) {
		struct modem_forwarding *rule = &job->out->forwardings.items[i];

		rule->reason = job->in->forwarding.reason;
		rule->action = reader_u8(&in) != 0;
		rule->service_class = reader_u8(&in);
		qmi_read_text(&in, rule->number, sizeof(rule->number));
		rule->seconds = reader_u8(&in);
	}
	qmi_parsed(job, &in);
}

static void get_forwarding(struct qmi_job *job, const struct qmi_message *response)
{
	const struct modem_forwarding *rule = &job->in->forwarding;

	query(job, VOICE_GET_FORWARDING, VOICE_REASON_FORWARD + rule->reason, rule->service_class,
	      got_forwarding);
}

static void set_forwarding(struct qmi_job *job, const struct qmi_message *response)
{
	static const uint8_t actions[] = { VOICE_DEACTIVATE, VOICE_ACTIVATE, 0, VOICE_REGISTER,
					   VOICE_ERASE };
	const struct modem_forwarding *rule = &job->in->forwarding;

	begin_service(job, actions[rule->action], VOICE_REASON_FORWARD + rule->reason,
		      rule->service_class);
	if (rule->number[0])
		qmi_put_text(job, VOICE_TLV_FORWARD_TO, rule->number);
	if (rule->seconds)
		qmi_put_u8(job, VOICE_TLV_SECONDS, rule->seconds);
	qmi_ask(job, qmi_done);
}

static void choose_events(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, VOICE_SUBSCRIBE);
	qmi_put_u8(job, VOICE_TLV_WANT_NOTICES, job->request && job->in->on);
	qmi_put_u8(job, VOICE_TLV_WANT_CALLS, true);
	qmi_put_u8(job, VOICE_TLV_WANT_USSD, true);
	qmi_ask(job, qmi_done);
}

static void notice(struct qmi_channel *channel, const struct qmi_message *message)
{
	/* From kind 1 on, as the codes of +CSSI and +CSSU. */
	static const struct {
		bool incoming;
		uint8_t code;
	} kinds[] = {
		{ false, 2 }, { false, 3 }, { false, 4 }, { false, 5 }, { false, 8 }, { true, 1 },
		{ false, 6 }, { true, 0 },  { true, 9 },  { true, 10 }, { false, 0 }, { false, 1 },
		{ false, 7 }, { true, 2 },  { true, 3 },  { true, 4 },	{ true, 7 },  { true, 8 },
	};
	struct reader in = qmi_tlv(message, VOICE_TLV_NOTICE);
	struct reader group = qmi_tlv(message, VOICE_TLV_GROUP);
	size_t place = (size_t)(reader_le16(&in) >> 8) - 1;

	if (place < ARRAY_SIZE(kinds))
		modem_emit(channel->qmi->modem,
			   &(struct modem_event){
				   MODEM_EVENT_CALL_NOTICE,
				   .notice = { kinds[place].incoming, kinds[place].code,
					       reader_le16(&group) },
			   });
}

static void send_ussd(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_knowledge *known = &job->qmi->known;
	const char *text = job->in->text;
	bool ascii = modem_is_ascii(text);
	uint8_t octets[USSD_OCTETS_MAX];
	ssize_t length =
		ascii ? (ssize_t)strlen(text) : ucs2_from_text(text, octets, sizeof(octets));

	if (length < 0) {
		qmi_finish(job, MODEM_ERROR_INVALID);
		return;
	}
	qmi_begin(job, known->ussd_question ? VOICE_ANSWER_USSD : VOICE_START_USSD);
	known->ussd_question = false;
	known->ussd_open = true;
	qmi_put_u8(job, VOICE_TLV_USSD, ascii ? VOICE_CODING_ASCII : VOICE_CODING_UCS2);
	writer_u8(&job->builder.out, (uint8_t)length);
	writer_bytes(&job->builder.out, ascii ? (const void *)text : octets, (size_t)length);
	qmi_ask(job, qmi_done);
}

static void cancel_ussd(struct qmi_job *job, const struct qmi_message *response)
{
	job->qmi->known.ussd_open = job->qmi->known.ussd_question = false;
	qmi_begin(job, VOICE_CANCEL_USSD);
	qmi_ask(job, qmi_done);
}

static void read_ussd_text(struct reader coded, struct reader utf16, char *text)
{
	uint8_t units[2 * UINT8_MAX], coding = reader_u8(&coded);
	size_t count = reader_u8(&utf16);

	for (size_t i = 0; i < count; i++)
		put_be16(units + 2 * i, reader_le16(&utf16));
	coded = reader_slice(&coded, reader_u8(&coded));
	if (count && reader_ok(&utf16))
		ucs2_to_text(units, 2 * count, text, MODEM_TEXT_SIZE);
	else if (coding == VOICE_CODING_UCS2)
		ucs2_to_text(coded.at, coded.left, text, MODEM_TEXT_SIZE);
	else
		modem_text_from_bytes(text, MODEM_TEXT_SIZE, coded.at, coded.left);
}

static void ussd_received(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct qmi_knowledge *known = &channel->qmi->known;
	struct modem_event event = { MODEM_EVENT_USSD, .ussd.state = MODEM_USSD_NOTICE };

	if (message->id == VOICE_USSD) {
		read_ussd_text(qmi_tlv(message, VOICE_TLV_USSD_TEXT),
			       qmi_tlv(message, VOICE_TLV_USSD_UTF16), event.ussd.text);
		if (qmi_get_u8(message, VOICE_TLV_USSD_ACTION, 0) == USSD_ACTION_QUESTION)
			event.ussd.state = MODEM_USSD_QUESTION;
	} else if (message->id == VOICE_START_USSD) {
		read_ussd_text(qmi_tlv(message, VOICE_TLV_RESULT_TEXT),
			       qmi_tlv(message, VOICE_TLV_RESULT_UTF16), event.ussd.text);
		if (qmi_get_u8(message, VOICE_TLV_USSD_ERROR, 0))
			event.ussd.state = MODEM_USSD_UNSUPPORTED;
	} else {
		event.ussd.state = MODEM_USSD_ENDED;
	}
	/* The release that follows a last text, or a cancellation, is no news. */
	if (message->id != VOICE_USSD && !event.ussd.text[0] && !known->ussd_open)
		return;
	known->ussd_open = known->ussd_question = event.ussd.state == MODEM_USSD_QUESTION;
	modem_emit(channel->qmi->modem, &event);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_CALLER_ID, CHANNEL_VOICE, VOICE_GET_CALLER_ID, got_caller_id,
	  QMI_SERVICE_SECONDS },
	{ MODEM_SET_CALLER_ID, CHANNEL_VOICE, 0, set_caller_id },
	{ MODEM_GET_WAITING, CHANNEL_VOICE, VOICE_GET_WAITING, got_waiting, QMI_SERVICE_SECONDS },
	{ MODEM_SET_WAITING, CHANNEL_VOICE, 0, set_waiting, QMI_SERVICE_SECONDS },
	{ MODEM_GET_FORWARDING, CHANNEL_VOICE, 0, get_forwarding, QMI_SERVICE_SECONDS },
	{ MODEM_SET_FORWARDING, CHANNEL_VOICE, 0, set_forwarding, QMI_SERVICE_SECONDS },
	{ MODEM_SET_CALL_NOTICES, CHANNEL_VOICE, 0, choose_events },
	{ MODEM_SEND_USSD, CHANNEL_VOICE, 0, send_ussd, QMI_SERVICE_SECONDS },
	{ MODEM_CANCEL_USSD, CHANNEL_VOICE, 0, cancel_ussd },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ VOICE_NOTICE, notice },
	{ VOICE_USSD, ussd_received },
	{ VOICE_START_USSD, ussd_received },
	{ VOICE_USSD_RELEASED, ussd_received },
	{ 0 },
};

const struct qmi_part qmi_service_part = { QMI_VOICE, operations, indications, choose_events };
