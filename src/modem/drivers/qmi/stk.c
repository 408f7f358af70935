/* CAT: the SIM toolkit. */
#include "modem/codec/stk.h"

#include "modem/drivers/qmi/qmi.h"

/* Every kind of command, and the end. Bit 11 is the refresh, which comes through UIM. */
#define EVENT_MASK 0x1FF7FFu

#define SMS_DOWNLOAD 0xD1
#define EVENT_DOWNLOAD 0xD6

/* The TLV of each kind of command, and who carries it out unless the modem says otherwise. */
static const struct {
	uint8_t first, last;
	enum modem_toolkit_need need;
} command_tlvs[] = {
	{ 0x10, 0x14, MODEM_TOOLKIT_NEEDS_RESPONSE }, /* text, key, input, menu, list */
	{ 0x17, 0x18, MODEM_TOOLKIT_NEEDS_RESPONSE }, /* idle text, language */
	{ 0x47, 0x47, MODEM_TOOLKIT_NEEDS_RESPONSE }, /* tone */
	{ 0x48, 0x48, MODEM_TOOLKIT_NEEDS_CONSENT },  /* call */
	{ 0x49, 0x49, MODEM_TOOLKIT_NEEDS_NOTHING },  /* DTMF */
	{ 0x4A, 0x4A, MODEM_TOOLKIT_NEEDS_RESPONSE }, /* browser */
	{ 0x4B, 0x4D, MODEM_TOOLKIT_NEEDS_NOTHING },  /* SMS, SS, USSD */
	{ 0x4E, 0x4F, MODEM_TOOLKIT_NEEDS_RESPONSE }, /* local information, events */
	{ 0x51, 0x51, MODEM_TOOLKIT_NEEDS_CONSENT },  /* open a channel */
	{ 0x52, 0x54, MODEM_TOOLKIT_NEEDS_NOTHING },  /* use and close it */
};

static void begin_consent(struct qmi_job *job, bool agreed)
{
	qmi_begin(job, CAT_CONFIRM);
	qmi_put_u8(job, CAT_TLV_AGREED, agreed);
}

static void take_command(struct qmi_channel *channel, const struct qmi_message *message,
			 struct reader in, enum modem_toolkit_need need)
{
	struct reader wants = qmi_tlv(message, CAT_TLV_WANTS);
	struct modem *modem = channel->qmi->modem;
	bool confirmation = reader_le32(&wants) == 1;
	struct qmi_job *job;

	channel->qmi->known.toolkit_reference = reader_le32(&in);

	size_t length = reader_le16(&in);

	if (reader_ok(&wants) && !confirmation) {
		need = MODEM_TOOLKIT_NEEDS_RESPONSE;
	} else if (confirmation && need != MODEM_TOOLKIT_NEEDS_CONSENT) {
		/* Clients ask the user only about calls and channels. */
		need = MODEM_TOOLKIT_NEEDS_NOTHING;
		if (modem_is_set_up(modem) && (job = qmi_job_new(channel))) {
			begin_consent(job, true);
			qmi_notify(job, MODEM_OK);
		}
	}
	modem_toolkit_command(modem, in.at, MIN(length, in.left), need);
}

static void reported(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader tlvs = message->tlvs, value;
	uint8_t type;

	/* Another program may be the one that answers. */
	if (!modem_config(channel->qmi->modem)->toolkit)
		return;
	while (qmi_tlv_next(&tlvs, &type, &value)) {
		if (type == CAT_TLV_END)
			modem_toolkit_ended(channel->qmi->modem);
		for (size_t i = 0; i < ARRAY_SIZE(command_tlvs); i++) {
			if (type >= command_tlvs[i].first && type <= command_tlvs[i].last)
				take_command(channel, message, value, command_tlvs[i].need);
		}
	}
}

static void subscribe(struct qmi_job *job, uint32_t mask);

/* One kind that another client holds, or that the modem lacks, fails the whole request. */
static void subscribed(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, CAT_TLV_EVENT_MASK);
	uint32_t rest = EVENT_MASK & ~reader_le32(&in);

	if (job->fault && rest && rest != EVENT_MASK && !job->index++)
		subscribe(job, rest);
	else
		qmi_done(job, response);
}

static void subscribe(struct qmi_job *job, uint32_t mask)
{
	qmi_begin(job, CAT_EVENTS);
	writer_le32(qmi_put(job, CAT_TLV_EVENT_MASK), mask);
	qmi_try(job, subscribed);
}

/* The mode is stored in the modem and needs a restart, so it is left to the user. */
static void got_mode(struct qmi_job *job, const struct qmi_message *response)
{
	int mode = job->fault ? MODEM_UNKNOWN : qmi_get_u8(response, CAT_TLV_MODE, MODEM_UNKNOWN);

	if (mode == CAT_MODE_OFF || mode == CAT_MODE_DECODED)
		modem_job_fail(&job->base, MODEM_ERROR_UNSUPPORTED,
			       "the modem's toolkit is in mode %d, which passes no commands on",
			       mode);
	else
		subscribe(job, EVENT_MASK);
}

static void ask_mode(struct qmi_job *job, const struct qmi_message *response)
{
	job->has_outcome = false;
	job->channel = &job->qmi->channels[CHANNEL_CAT];
	qmi_begin(job, CAT_GET_MODE);
	qmi_try(job, got_mode);
}

static void start(struct qmi_job *job, const struct qmi_message *response)
{
	job->error = MODEM_ERROR_TIMEOUT;
	qmi_watch_refresh(job, ask_mode);
}

static void put_bytes(struct qmi_job *job)
{
	writer_le16(&job->builder.out, (uint16_t)job->in->apdu.length);
	writer_bytes(&job->builder.out, job->in->apdu.bytes, job->in->apdu.length);
}

static void respond(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, CAT_RESPOND);
	writer_le32(qmi_put(job, CAT_TLV_RESPONSE), job->qmi->known.toolkit_reference);
	put_bytes(job);
	qmi_ask(job, qmi_done);
}

static void consent(struct qmi_job *job, const struct qmi_message *response)
{
	begin_consent(job, job->in->on);
	qmi_ask(job, qmi_done);
}

static uint16_t envelope_kind(const struct modem_apdu *envelope)
{
	enum {
		ACTIVITY = 4,
		IDLE = 5,
		LANGUAGE = 7
	};
	struct stk_message message;

	stk_parse(envelope->bytes, envelope->length, &message);

	struct reader events = stk_find(&message, STK_TAG_EVENTS);
	uint8_t event = message.wrapper == EVENT_DOWNLOAD ? reader_u8(&events) : 0;

	return message.wrapper == STK_MENU_CHOICE ? CAT_ENVELOPE_MENU
	       : message.wrapper == SMS_DOWNLOAD  ? CAT_ENVELOPE_SMS
	       : event == ACTIVITY		  ? CAT_ENVELOPE_ACTIVITY
	       : event == IDLE			  ? CAT_ENVELOPE_IDLE
	       : event == LANGUAGE		  ? CAT_ENVELOPE_LANGUAGE
						  : CAT_ENVELOPE_OTHER;
}

static void got_card_answer(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, CAT_TLV_CARD_ANSWER);
	struct writer out = writer_from(job->out->apdu.bytes, MODEM_APDU_MAX);
	uint16_t status = reader_left(&in) >= 2 ? reader_be16(&in) : 0x9000;

	in = reader_slice(&in, reader_u8(&in));
	writer_bytes(&out, in.at, in.left);
	writer_be16(&out, status);
	job->out->apdu.length = out.length;
	qmi_finish(job, MODEM_OK);
}

static void send_envelope(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, CAT_ENVELOPE);
	writer_le16(qmi_put(job, CAT_TLV_ENVELOPE), envelope_kind(&job->in->apdu));
	put_bytes(job);
	qmi_ask(job, got_card_answer);
}

static const struct qmi_operation operations[] = {
	{ MODEM_START_TOOLKIT, CHANNEL_CAT, 0, start },
	{ MODEM_ANSWER_TOOLKIT, CHANNEL_CAT, 0, respond },
	{ MODEM_CONFIRM_TOOLKIT, CHANNEL_CAT, 0, consent },
	{ MODEM_SEND_ENVELOPE, CHANNEL_CAT, 0, send_envelope },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ CAT_EVENTS, reported },
	{ 0 },
};

const struct qmi_part qmi_stk_part = { QMI_CAT, operations, indications };
