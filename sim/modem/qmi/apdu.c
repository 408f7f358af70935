/* UIM: logical channels, and the refresh of the card. */
#include "sim/modem/qmi/services.h"

#define STATUS_NOT_FOUND 0x6A82

static bool names_first_slot(struct sim_qmi_exchange *exchange)
{
	return reader_u8(&exchange->in) == 1;
}

int sim_qmi_uim_open_channel(struct sim_qmi_exchange *exchange)
{
	struct reader id = qmi_tlv(exchange->request, UIM_TLV_CHANNEL_ID);
	uint8_t bytes[APPLET_RESPONSE_MAX];
	struct writer selected = writer_from(bytes, sizeof(bytes));
	int channel;

	if (!names_first_slot(exchange))
		return QMI_FAULT_INVALID_ARGUMENT;

	enum outcome outcome = applets_open(exchange->baseband, reader_slice(&id, reader_u8(&id)),
					    &channel, &selected);

	if (outcome == REFUSED_NOT_FOUND) {
		writer_be16(sim_qmi_add_tlv(exchange, UIM_TLV_SELECT_STATUS), STATUS_NOT_FOUND);
		return QMI_FAULT_INTERNAL;
	}
	if (outcome)
		return outcome == REFUSED_FULL ? QMI_FAULT_NO_RESOURCES : sim_qmi_error_of(outcome);
	writer_u8(sim_qmi_add_tlv(exchange, UIM_TLV_CHANNEL), (uint8_t)channel);
	writer_be16(sim_qmi_add_tlv(exchange, UIM_TLV_SELECT_STATUS), 0x9000);
	writer_u8(sim_qmi_add_tlv(exchange, UIM_TLV_SELECT_RESPONSE), (uint8_t)selected.length);
	writer_bytes(&exchange->builder.out, bytes, selected.length);
	return 0;
}

int sim_qmi_uim_close_channel(struct sim_qmi_exchange *exchange)
{
	struct reader channel = qmi_tlv(exchange->request, UIM_TLV_CLOSED_CHANNEL);

	if (!names_first_slot(exchange))
		return QMI_FAULT_INVALID_ARGUMENT;
	return sim_qmi_error_of(applets_close(exchange->baseband, reader_u8(&channel)));
}

/* The class byte reaches the card as it is, so it has to name the channel. */
int sim_qmi_uim_send_apdu(struct sim_qmi_exchange *exchange)
{
	struct reader apdu = qmi_tlv(exchange->request, UIM_TLV_APDU),
		      in = qmi_tlv(exchange->request, UIM_TLV_CHANNEL);
	uint8_t bytes[APPLET_RESPONSE_MAX], channel = reader_u8(&in);
	struct writer response = writer_from(bytes, sizeof(bytes));

	apdu = reader_slice(&apdu, reader_le16(&apdu));
	if (!names_first_slot(exchange) || !apdu.left || (*apdu.at & 0x43) != channel)
		return QMI_FAULT_INVALID_ARGUMENT;

	enum outcome outcome = applets_transmit(exchange->baseband, channel, apdu, &response);

	if (outcome)
		return sim_qmi_error_of(outcome);
	writer_le16(sim_qmi_add_tlv(exchange, UIM_TLV_APDU_RESPONSE), (uint16_t)response.length);
	writer_bytes(&exchange->builder.out, bytes, response.length);
	return 0;
}

int sim_qmi_uim_watch_refresh(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, UIM_TLV_REFRESH_FLAG, TOPIC_REFRESH);
	return 0;
}

static bool is_refreshing(const struct baseband *baseband)
{
	return baseband->toolkit.waits && baseband->toolkit.details.type == STK_REFRESH;
}

/* The command's qualifier: 1 for the files that it names, 4 for a reset. */
static uint8_t mode_of(const struct baseband *baseband)
{
	uint8_t qualifier = baseband->toolkit.details.qualifier;

	return qualifier == 1 ? UIM_REFRESH_FILES : qualifier == 4 ? UIM_REFRESH_RESET : 1;
}

static void indicate_stage(struct sim_qmi_subscriber *subscriber, uint8_t stage)
{
	const struct baseband *baseband = &subscriber->face->simulator->baseband;
	struct sim_qmi_exchange indication;
	struct stk_message command;

	stk_parse(baseband->toolkit.command, baseband->toolkit.length, &command);
	sim_qmi_indication_start(&indication, subscriber, UIM_REFRESH);

	struct reader files = stk_find(&command, STK_TAG_FILES);
	struct writer *out = sim_qmi_add_tlv(&indication, UIM_TLV_REFRESH);

	writer_bytes(out, (uint8_t[]){ stage, mode_of(baseband), UIM_SESSION_PRIMARY, 0 }, 4);
	/* Only the last of the files. */
	writer_le16(out, files.left > 2);
	if (files.left > 2) {
		writer_le16(out, get_be16(files.at + files.left - 2));
		writer_bytes(out, (uint8_t[]){ 2, 0x00, 0x3F }, 3);
	}
	sim_qmi_exchange_indicate(&indication);
}

static void finish_refresh(struct sim_qmi_subscriber *subscriber)
{
	indicate_stage(subscriber, UIM_REFRESH_DONE);
	toolkit_carry_out(&subscriber->face->simulator->baseband);
}

int sim_qmi_uim_end_refresh(struct sim_qmi_exchange *exchange)
{
	if (!is_refreshing(exchange->baseband))
		return ERROR_INVALID_OPERATION;
	finish_refresh(exchange->subscriber);
	return 0;
}

/* Unless the card is reset, the refresh waits for the client. */
void sim_qmi_uim_report_refresh(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	const struct baseband *baseband = &subscriber->face->simulator->baseband;

	if (event->kind != EVENT_TOOLKIT || !(subscriber->topics & TOPIC_REFRESH) ||
	    !is_refreshing(baseband))
		return;
	indicate_stage(subscriber, UIM_REFRESH_STARTS);
	if (mode_of(baseband) == UIM_REFRESH_RESET)
		finish_refresh(subscriber);
}
