/* VOICE: USSD. */
#include "modem/codec/ussd.h"

#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define USSD_ACTION_QUESTION 2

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
	{ MODEM_SEND_USSD, CHANNEL_VOICE, 0, send_ussd, QMI_SERVICE_SECONDS },
	{ MODEM_CANCEL_USSD, CHANNEL_VOICE, 0, cancel_ussd },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ VOICE_USSD, ussd_received },
	{ VOICE_START_USSD, ussd_received },
	{ VOICE_USSD_RELEASED, ussd_received },
	{ 0 },
};

const struct qmi_part qmi_ussd_part = { QMI_VOICE, operations, indications };
