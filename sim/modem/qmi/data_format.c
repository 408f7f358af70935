/* WDA and DPM: the format of packets. It has plain QMAP and, where no packets flow, version 4. */
#include "modem/drivers/qmi/data.h"
#include "sim/modem/qmi/qmi.h"

#define DATAGRAMS_MAX 32

static struct sim_packet_format *format_of(struct sim_qmi_exchange *exchange)
{
	return &exchange->face->simulator->packets.format;
}

static uint32_t asked(const struct sim_qmi_exchange *exchange, uint8_t type, uint32_t otherwise)
{
	struct reader in = qmi_tlv(exchange->request, type);

	return reader_left(&in) >= 4 ? reader_le32(&in) : otherwise;
}

static int get_format(struct sim_qmi_exchange *exchange)
{
	const struct sim_packet_format *format = format_of(exchange);

	writer_le32(sim_qmi_add_tlv(exchange, WDA_TLV_LINK),
		    format->raw_ip ? WDA_RAW_IP : WDA_ETHERNET);
	writer_le32(sim_qmi_add_tlv(exchange, WDA_TLV_UPLINK), format->aggregation);
	writer_le32(sim_qmi_add_tlv(exchange, WDA_TLV_DOWNLINK), format->aggregation);
	writer_le32(sim_qmi_add_tlv(exchange, WDA_TLV_DATAGRAMS), format->datagrams);
	writer_le32(sim_qmi_add_tlv(exchange, WDA_TLV_BYTES), format->bytes);
	return 0;
}

/* Like real modems, it grants what it can and says so, and refuses nothing. */
static int set_format(struct sim_qmi_exchange *exchange)
{
	struct sim_packet_format *format = format_of(exchange);
	uint32_t aggregation = asked(exchange, WDA_TLV_DOWNLINK, format->aggregation);
	uint32_t datagrams = asked(exchange, WDA_TLV_DATAGRAMS, DATAGRAMS_MAX);
	uint32_t bytes = asked(exchange, WDA_TLV_BYTES, SIM_USB_TRANSFER_MAX);
	bool raw_ip = asked(exchange, WDA_TLV_LINK, format->raw_ip ? WDA_RAW_IP : 0) == WDA_RAW_IP;

	*format = (struct sim_packet_format){ raw_ip };
	if (raw_ip && (aggregation == WDA_QMAP ||
		       (aggregation == WDA_QMAP_V4 && !exchange->face->simulator->usb.port_count)))
		*format = (struct sim_packet_format){ true, aggregation,
						      MIN(datagrams, DATAGRAMS_MAX),
						      MIN(bytes, SIM_USB_TRANSFER_MAX) };
	return get_format(exchange);
}

static int open_port(struct sim_qmi_exchange *exchange)
{
	return 0;
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
}

static const struct sim_qmi_handler wda_handlers[] = {
	{ WDA_SET_FORMAT, set_format },
	{ WDA_GET_FORMAT, get_format },
	{ 0 },
};

static const struct sim_qmi_handler dpm_handlers[] = {
	{ DPM_OPEN_PORT, open_port },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_wda_service = { QMI_WDA, 1, 11, 0, wda_handlers, report };
const struct sim_qmi_service sim_qmi_dpm_service = { QMI_DPM, 1, 1, 0, dpm_handlers, report };
