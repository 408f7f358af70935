/* The voice service's USSD. */
#include "base/utf8.h"
#include "sim/modem/qmi/qmi.h"

#define TLV_USSD_FAILURE 0x11
#define TLV_RESPONSE_UTF16 0x16
#define REASON_UNSUPPORTED 121

int sim_qmi_voice_send_ussd(struct sim_qmi_exchange *exchange)
{
	bool starts = exchange->request->id != VOICE_ANSWER_USSD;
	uint8_t coding = reader_u8(&exchange->in);
	struct reader string = reader_slice(&exchange->in, reader_u8(&exchange->in));
	char text[USSD_TEXT_SIZE];

	if (coding == VOICE_CODING_ASCII)
		sim_qmi_reader_text(&string, text, USSD_SEPTETS_MAX + 1);
	else if (ussd_decode(coding == VOICE_CODING_UCS2 ? USSD_CODING_UCS2 : USSD_CODING_8BIT,
			     string.at, string.left, text) < 0)
		reader_fail(&string);
	if (!reader_ok(&string) || !utf8_valid(text))
		return QMI_FAULT_INVALID_ARGUMENT;
	if (starts == exchange->baseband->dialogue.open)
		return ERROR_INVALID_OPERATION;

	enum outcome outcome = dialogue_send(exchange->baseband, text);

	if (outcome != DONE)
		return sim_qmi_error_of(outcome);
	exchange->face->ussd_awaits_result = starts;
	if (exchange->request->id != VOICE_ORIGINATE_USSD)
		return 0;
	exchange->subscriber->ussd_transaction = exchange->request->transaction;
	return PENDING;
}

int sim_qmi_voice_cancel_ussd(struct sim_qmi_exchange *exchange)
{
	dialogue_cancel(exchange->baseband);
	exchange->face->ussd_awaits_result = false;
	return 0;
}

/* The text goes twice: as ASCII or big-endian UCS-2, and as little-endian UTF-16. */
static void add_text(struct sim_qmi_exchange *exchange, const char *text, uint8_t type,
		     uint8_t utf16_type)
{
	uint8_t units[2 * USSD_SEPTETS_MAX];
	size_t count = (size_t)MAX(ucs2_from_text(text, units, sizeof(units)), 0) / 2;
	struct writer *out = sim_qmi_add_tlv(exchange, type);

	if (count == strlen(text)) {
		writer_u8(out, VOICE_CODING_ASCII);
		sim_qmi_writer_text8(out, text);
	} else {
		writer_u8(out, VOICE_CODING_UCS2);
		writer_u8(out, (uint8_t)MIN(2 * count, USSD_SEPTETS_MAX));
		writer_bytes(out, units, MIN(2 * count, USSD_SEPTETS_MAX));
	}
	out = sim_qmi_add_tlv(exchange, utf16_type);
	writer_u8(out, (uint8_t)count);
	for (size_t i = 0; i < count; i++)
		writer_le16(out, get_be16(units + 2 * i));
}

/* The older request is answered only when the network has. True if that has told it all. */
static bool answer_origination(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	enum dialogue_turn turn = event->ussd.turn;
	struct sim_qmi_exchange response;

	sim_qmi_exchange_start(&response, subscriber, QMI_RESPONSE, subscriber->ussd_transaction,
			       VOICE_ORIGINATE_USSD);
	subscriber->ussd_transaction = 0;
	if (turn == DIALOGUE_NOTICE)
		add_text(&response, event->ussd.text ?: "", VOICE_TLV_RESULT_TEXT,
			 TLV_RESPONSE_UTF16);
	sim_qmi_exchange_respond(&response,
				 turn == DIALOGUE_UNSUPPORTED ? ERROR_SERVICE_FAILED : 0);
	return turn == DIALOGUE_NOTICE || turn == DIALOGUE_UNSUPPORTED;
}

/* A final answer to the first string is its result; all else is the network speaking. */
void sim_qmi_voice_report_ussd(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	bool is_result = event->ussd.is_answer && subscriber->face->ussd_awaits_result;
	enum dialogue_turn turn = event->ussd.turn;
	const char *text = event->ussd.text ?: "";
	struct sim_qmi_exchange indication;

	if (subscriber->ussd_transaction && answer_origination(subscriber, event))
		return;
	if (turn == DIALOGUE_ENDED) {
		sim_qmi_indication_start(&indication, subscriber, VOICE_USSD_RELEASED);
	} else if (turn == DIALOGUE_UNSUPPORTED) {
		sim_qmi_indication_start(&indication, subscriber, VOICE_START_USSD);
		writer_le16(sim_qmi_add_tlv(&indication, VOICE_TLV_USSD_ERROR),
			    ERROR_SERVICE_FAILED);
		writer_le16(sim_qmi_add_tlv(&indication, TLV_USSD_FAILURE), REASON_UNSUPPORTED);
	} else if (turn == DIALOGUE_NOTICE && is_result) {
		sim_qmi_indication_start(&indication, subscriber, VOICE_START_USSD);
		add_text(&indication, text, VOICE_TLV_RESULT_TEXT, VOICE_TLV_RESULT_UTF16);
	} else {
		sim_qmi_indication_start(&indication, subscriber, VOICE_USSD);
		writer_u8(sim_qmi_add_tlv(&indication, VOICE_TLV_USSD_ACTION),
			  turn == DIALOGUE_QUESTION ? 2 : 1);
		add_text(&indication, text, VOICE_TLV_USSD_TEXT, VOICE_TLV_USSD_UTF16);
	}
	sim_qmi_exchange_indicate(&indication);
}
