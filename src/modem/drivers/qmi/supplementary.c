/* VOICE: supplementary services. */
#include <string.h>

#include "modem/drivers/qmi/qmi.h"

#define CLASS_VOICE 1
#define BARRING_PASSWORD_LENGTH 4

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

static void password_answered(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, VOICE_TLV_SERVICE_END);

	if (job->fault && reader_le16(&in) == VOICE_ENDED_WRONG_PASSWORD)
		qmi_finish(job, MODEM_ERROR_WRONG_PASSWORD);
	else
		qmi_done(job, response);
}

/* 0 if the lock is no barring. */
static int barring_reason(const char *facility)
{
	static const char *const facilities[] = { "AO", "OI", "OX", "AI", "IR", "AB", "AG", "AC" };

	for (size_t i = 0; i < ARRAY_SIZE(facilities); i++) {
		if (strcmp(facility, facilities[i]) == 0)
			return VOICE_REASON_BAR + (int)i;
	}
	return 0;
}

static void change_barring_password(struct qmi_job *job, const struct qmi_message *response)
{
	const __typeof__(job->in->lock) *lock = &job->in->lock;
	int reason = barring_reason(lock->facility);

	if (!reason) {
		qmi_finish(job, MODEM_ERROR_UNSUPPORTED);
		return;
	}
	qmi_begin(job, VOICE_SET_BARRING_PASSWORD);

	struct writer *out = qmi_put(job, VOICE_TLV_PASSWORDS);

	writer_u8(out, (uint8_t)reason);
	writer_bytes(out, lock->password, BARRING_PASSWORD_LENGTH);
	writer_bytes(out, lock->new_password, BARRING_PASSWORD_LENGTH);
	writer_bytes(out, lock->new_password, BARRING_PASSWORD_LENGTH);
	qmi_try(job, password_answered);
}

void qmi_use_barring(struct qmi_job *job)
{
	const __typeof__(job->in->lock) *lock = &job->in->lock;
	int reason = barring_reason(lock->facility);

	job->channel = &job->qmi->channels[CHANNEL_VOICE];
	if (!reason) {
		qmi_finish(job, MODEM_ERROR_UNSUPPORTED);
	} else if (job->request->kind == MODEM_GET_LOCK) {
		query(job, VOICE_GET_BARRING, reason, lock->service_class, got_barring);
	} else if (strlen(lock->password) != BARRING_PASSWORD_LENGTH) {
		qmi_finish(job, MODEM_ERROR_WRONG_PASSWORD);
	} else {
		begin_service(job, lock->on ? VOICE_ACTIVATE : VOICE_DEACTIVATE, reason,
			      lock->service_class);
		qmi_put_text(job, VOICE_TLV_PASSWORD, lock->password);
		qmi_try(job, password_answered);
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

static void got_caller_display(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, VOICE_TLV_DISPLAY);

	reader_u8(&in);
	job->out->number = reader_u8(&in) != 0;
	qmi_parsed(job, &in);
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

static const struct qmi_operation operations[] = {
	{ MODEM_GET_CALLER_ID, CHANNEL_VOICE, VOICE_GET_CALLER_ID, got_caller_id,
	  QMI_SERVICE_SECONDS },
	{ MODEM_SET_CALLER_ID, CHANNEL_VOICE, 0, set_caller_id },
	{ MODEM_GET_CALLER_DISPLAY, CHANNEL_VOICE, VOICE_GET_CALLER_DISPLAY, got_caller_display,
	  QMI_SERVICE_SECONDS },
	{ MODEM_CHANGE_BARRING_PASSWORD, CHANNEL_VOICE, 0, change_barring_password,
	  QMI_SERVICE_SECONDS },
	{ MODEM_GET_WAITING, CHANNEL_VOICE, VOICE_GET_WAITING, got_waiting, QMI_SERVICE_SECONDS },
	{ MODEM_SET_WAITING, CHANNEL_VOICE, 0, set_waiting, QMI_SERVICE_SECONDS },
	{ MODEM_GET_FORWARDING, CHANNEL_VOICE, 0, get_forwarding, QMI_SERVICE_SECONDS },
	{ MODEM_SET_FORWARDING, CHANNEL_VOICE, 0, set_forwarding, QMI_SERVICE_SECONDS },
	{ MODEM_SET_CALL_NOTICES, CHANNEL_VOICE, 0, choose_events },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ VOICE_NOTICE, notice },
	{ 0 },
};

const struct qmi_part qmi_supplementary_part = { QMI_VOICE, operations, indications,
						 choose_events };
