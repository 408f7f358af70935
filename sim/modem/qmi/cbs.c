/* The message service's cell broadcast. */
#include "sim/modem/qmi/qmi.h"

#define NO_TRANSACTION 0xFFFFFFFF
#define ETWS_FIRST 4352
#define ETWS_LAST 4359

int sim_qmi_wms_activate_broadcasts(struct sim_qmi_exchange *exchange)
{
	struct sim_broadcasts *broadcasts = &exchange->baseband->broadcasts;

	if (reader_u8(&exchange->in) != WMS_MODE_3GPP)
		return QMI_FAULT_DEVICE_UNSUPPORTED;
	broadcasts->on = broadcasts->routed = reader_u8(&exchange->in);
	sim_broadcasts_update(exchange->baseband);
	return 0;
}

int sim_qmi_wms_set_broadcasts(struct sim_qmi_exchange *exchange)
{
	struct sim_broadcasts *broadcasts = &exchange->baseband->broadcasts;
	struct reader in = qmi_tlv(exchange->request, WMS_TLV_BROADCAST_IDS);
	size_t count = reader_le16(&in);
	enum outcome outcome = DONE;

	if (reader_u8(&exchange->in) != WMS_MODE_3GPP || !reader_ok(&in) ||
	    reader_left(&in) != 5 * count)
		return QMI_FAULT_INVALID_ARGUMENT;
	broadcasts->range_count = 0;
	while (count-- && outcome == DONE) {
		uint16_t first = reader_le16(&in), last = reader_le16(&in);

		if (reader_u8(&in))
			outcome = sim_broadcasts_add_range(broadcasts, first, last);
	}
	sim_broadcasts_update(exchange->baseband);
	return sim_qmi_error_of(outcome);
}

int sim_qmi_wms_get_broadcasts(struct sim_qmi_exchange *exchange)
{
	const struct sim_broadcasts *broadcasts = &exchange->baseband->broadcasts;
	struct writer *out = sim_qmi_add_tlv(exchange, WMS_TLV_BROADCAST_IDS);

	writer_u8(out, broadcasts->on);
	writer_le16(out, (uint16_t)broadcasts->range_count);
	for (size_t i = 0; i < broadcasts->range_count; i++) {
		writer_le16(out, broadcasts->ranges[i].first);
		writer_le16(out, broadcasts->ranges[i].last);
		writer_u8(out, true);
	}
	return 0;
}

/* Like a real modem it asks for an acknowledgement, and then refuses it. */
void sim_qmi_wms_add_broadcast(struct sim_qmi_exchange *exchange,
			       const struct sim_broadcast *broadcast)
{
	bool etws = broadcast->id >= ETWS_FIRST && broadcast->id <= ETWS_LAST;
	struct writer *out = sim_qmi_add_tlv(exchange, etws ? WMS_TLV_ETWS : WMS_TLV_DIRECT);

	if (etws) {
		writer_u8(out, broadcast->primary ? 0 : broadcast->length > CBS_PAGE_SIZE ? 2 : 1);
	} else {
		writer_u8(out, 0);
		writer_le32(out, NO_TRANSACTION);
		writer_u8(out, WMS_FORMAT_BROADCAST);
	}
	writer_le16(out, (uint16_t)broadcast->length);
	writer_bytes(out, broadcast->bytes, broadcast->length);
}
