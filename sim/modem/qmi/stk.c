/* CAT. A client's topics are the bits of the mask that it has subscribed with. */
#include "sim/modem/qmi/services.h"

#define MODE_ANDROID 2
#define BIT_END 12
#define BIT_CHANNELS 20 /* which this modem keeps to itself */

static const struct {
	uint8_t type, bit, tlv;
} kinds[] = {
	{ STK_DISPLAY_TEXT, 0, 0x10 },	  { STK_GET_KEY, 1, 0x11 },
	{ STK_GET_INPUT, 2, 0x12 },	  { STK_SET_UP_MENU, 3, 0x13 },
	{ STK_SELECT_ITEM, 4, 0x14 },	  { STK_SEND_SMS, 5, 0x4B },
	{ STK_SET_UP_EVENTS, 6, 0x4F },	  { STK_SET_UP_IDLE_TEXT, 9, 0x17 },
	{ STK_PLAY_TONE, 13, 0x47 },	  { STK_SET_UP_CALL, 14, 0x48 },
	{ STK_LAUNCH_BROWSER, 16, 0x4A },
};

static int subscribe(struct sim_qmi_exchange *exchange)
{
	struct reader in = qmi_tlv(exchange->request, CAT_TLV_EVENT_MASK);
	uint32_t mask = reader_le32(&in);

	if (mask & 1u << BIT_CHANNELS) {
		writer_le32(sim_qmi_add_tlv(exchange, CAT_TLV_EVENT_MASK), 1u << BIT_CHANNELS);
		return ERROR_INVALID_OPERATION;
	}
	exchange->subscriber->topics = mask;
	if (mask)
		toolkit_switch_on(exchange->baseband);
	return 0;
}

static int get_mode(struct sim_qmi_exchange *exchange)
{
	writer_u8(sim_qmi_add_tlv(exchange, CAT_TLV_MODE), MODE_ANDROID);
	return 0;
}

static uint32_t reference_of(const struct sim_toolkit *toolkit)
{
	return 0xC0DE0000 + toolkit->commands;
}

static int respond(struct sim_qmi_exchange *exchange)
{
	struct reader *in = &exchange->in;

	if (reader_le32(in) != reference_of(&exchange->baseband->toolkit))
		return QMI_FAULT_INVALID_ARGUMENT;
	return sim_qmi_error_of(
		toolkit_respond(exchange->baseband, reader_slice(in, reader_le16(in))));
}

static int confirm(struct sim_qmi_exchange *exchange)
{
	struct reader in = qmi_tlv(exchange->request, CAT_TLV_AGREED);

	return sim_qmi_error_of(toolkit_confirm(exchange->baseband, reader_u8(&in)));
}

static int send_envelope(struct sim_qmi_exchange *exchange)
{
	uint16_t kind = reader_le16(&exchange->in);
	struct reader bytes = reader_slice(&exchange->in, reader_le16(&exchange->in));

	if (!bytes.left || (kind == CAT_ENVELOPE_MENU) != (*bytes.at == STK_MENU_CHOICE))
		return QMI_FAULT_INVALID_ARGUMENT;

	struct writer *out = sim_qmi_add_tlv(exchange, CAT_TLV_CARD_ANSWER);

	writer_be16(out, toolkit_take_envelope(exchange->baseband, bytes));
	writer_u8(out, 0);
	return 0;
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct baseband *baseband = &subscriber->face->simulator->baseband;
	const struct sim_toolkit *toolkit = &baseband->toolkit;
	struct sim_qmi_exchange indication;
	size_t kind = 0;

	if (event->kind != EVENT_TOOLKIT ||
	    (toolkit->length && toolkit->details.type == STK_REFRESH))
		return;
	/* What it cannot place goes out as a text. */
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		kind = kinds[i].type == toolkit->details.type ? i : kind;
	if (!(subscriber->topics & 1u << (toolkit->length ? kinds[kind].bit : BIT_END)))
		return;
	sim_qmi_indication_start(&indication, subscriber, CAT_EVENTS);

	struct writer *out =
		sim_qmi_add_tlv(&indication, toolkit->length ? kinds[kind].tlv : CAT_TLV_END);

	if (toolkit->length) {
		writer_le32(out, reference_of(toolkit));
		writer_le16(out, (uint16_t)toolkit->length);
		writer_bytes(out, toolkit->command, toolkit->length);
	} else {
		writer_u8(out, 1);
	}
	sim_qmi_exchange_indicate(&indication);
	if (toolkit->length && toolkit_is_for_modem(toolkit))
		toolkit_carry_out(baseband);
}

static const struct sim_qmi_handler handlers[] = {
	{ CAT_EVENTS, subscribe }, { CAT_GET_MODE, get_mode },	       { CAT_RESPOND, respond, 6 },
	{ CAT_CONFIRM, confirm },  { CAT_ENVELOPE, send_envelope, 4 }, { 0 },
};

const struct sim_qmi_service sim_qmi_cat_service = { QMI_CAT, 2, 24, 0, handlers, report };
