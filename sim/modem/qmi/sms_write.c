/* Messages that the host stores, and its word that it has room for more. */
#include "sim/modem/qmi/qmi.h"

int sim_qmi_wms_write(struct sim_qmi_exchange *exchange)
{
	static const enum slot_status statuses[] = {
		[WMS_TAG_READ] = SLOT_READ,
		[WMS_TAG_UNREAD] = SLOT_UNREAD,
		[WMS_TAG_SENT] = SLOT_SENT,
		[WMS_TAG_UNSENT] = SLOT_UNSENT,
	};
	uint8_t storage = reader_u8(&exchange->in), format = reader_u8(&exchange->in);
	struct reader pdu = reader_slice(&exchange->in, reader_le16(&exchange->in));
	struct reader tagged = qmi_tlv(exchange->request, WMS_TLV_WRITTEN_TAG);
	uint8_t tag = reader_ok(&tagged) ? reader_u8(&tagged) : WMS_TAG_UNSENT;
	int index;

	if (!reader_ok(&pdu) || storage > WMS_STORAGE_DEVICE || format != WMS_FORMAT_3GPP ||
	    tag >= ARRAY_SIZE(statuses))
		return QMI_FAULT_INVALID_ARGUMENT;

	enum outcome outcome = storage_write(
		exchange->baseband, storage == WMS_STORAGE_SIM ? STORAGE_SIM : STORAGE_DEVICE,
		statuses[tag], pdu.at, pdu.left, &index);

	if (outcome == DONE)
		writer_le32(sim_qmi_add_tlv(exchange, WMS_TLV_WRITTEN), (uint32_t)index);
	return sim_qmi_error_of(outcome);
}

/* The service centre hears of it, and does not wait for its next try. */
int sim_qmi_wms_set_room(struct sim_qmi_exchange *exchange)
{
	struct messages *messages = &exchange->baseband->messages;

	if (reader_u8(&exchange->in) && !messages->offered) {
		loop_timer_stop(&messages->timer);
		messages_deliver(exchange->baseband);
	}
	return 0;
}
