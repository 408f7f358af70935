/* WDA and DPM: the format of packets. TLVs go in libqmi's order, which is known to work. */
#include "base/log.h"
#include "modem/drivers/qmi/qmi.h"

#define DATAGRAMS 32
#define USB_BYTES 16384
#define IPA_BYTES 32768
#define GRANTED_BYTES_MIN 1504 /* a full packet and its header */

static struct qmi_format *format_of(struct qmi_job *job)
{
	return &job->qmi->known.format;
}

static void write_endpoint(struct writer *out, const struct net_device *device)
{
	writer_le32(out, device->endpoint_type);
	writer_le32(out, device->endpoint_number);
}

void qmi_put_endpoint(struct qmi_job *job, uint8_t type)
{
	write_endpoint(qmi_put(job, type), format_of(job)->device);
}

static void tell_kernel(struct qmi_job *job)
{
	struct qmi_format *format = format_of(job);
	struct net_device *device = format->device;
	int error = 0;

	if (device->kind == NET_IPA && !format->aggregation) {
		modem_job_fail(&job->base, MODEM_ERROR_NO_LINK,
			       "the modem refuses QMAP, which IPA needs");
		return;
	}
	format->agreed = true;
	if (!device->formatted)
		error = net_device_set_format(device, format->raw_ip,
					      format->aggregation ? format->aggregate_bytes : 0);
	if (error)
		modem_net_fail(&job->base, "set the format of", error);
	else
		qmi_start_families(job);
}

/* What counts is what the modem has granted. One that does not say is taken to have Ethernet. */
static void take_format(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_format *format = format_of(job);
	bool known = response && !job->fault;
	uint32_t downlink = known ? qmi_get_u32(response, WDA_TLV_DOWNLINK) : 0;
	uint32_t bytes = known ? qmi_get_u32(response, WDA_TLV_BYTES) : 0;
	bool is_qmap = downlink == WDA_QMAP || downlink == WDA_QMAP_V4 || downlink == WDA_QMAP_V5;

	if (format->aggregation && !is_qmap && format->device->kind != NET_IPA)
		log_warning("the modem refuses QMAP, so it carries one data call at a time");
	format->raw_ip = known && qmi_get_u32(response, WDA_TLV_LINK) == WDA_RAW_IP;
	format->aggregation = is_qmap ? downlink : 0;
	format->aggregate_bytes =
		bytes ? (int)CLAMP(bytes, GRANTED_BYTES_MIN, UINT16_MAX) : USB_BYTES;
	tell_kernel(job);
}

static void set_format(struct qmi_job *job, const struct qmi_message *response);

static void format_set(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_format *format = format_of(job);
	bool agrees = !job->fault &&
		      qmi_get_u32(response, WDA_TLV_DOWNLINK) == format->aggregation &&
		      qmi_get_u32(response, WDA_TLV_UPLINK) == format->aggregation;

	if (job->fault == QMI_FAULT_MISSING_ARGUMENT && !format->needs_endpoint) {
		format->needs_endpoint = true;
		set_format(job, NULL);
	} else if (!agrees && format->aggregation > WDA_QMAP) {
		format->aggregation = format->aggregation == WDA_QMAP_V5 ? WDA_QMAP_V4 : WDA_QMAP;
		set_format(job, NULL);
	} else if (job->fault) {
		qmi_begin(job, WDA_GET_FORMAT);
		if (format->needs_endpoint)
			qmi_put_endpoint(job, 0x10);
		qmi_try(job, take_format);
	} else {
		take_format(job, response);
	}
}

static void set_format(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_format *format = format_of(job);
	bool ethernet = modem_packets(job->modem) == MODEM_PACKETS_ETHERNET;

	if (job->channel->state != CHANNEL_READY) {
		take_format(job, NULL);
		return;
	}
	qmi_begin(job, WDA_SET_FORMAT);
	if (format->needs_endpoint)
		qmi_put_endpoint(job, WDA_TLV_ENDPOINT);
	if (format->aggregation) {
		writer_le32(qmi_put(job, WDA_TLV_BYTES),
			    format->device->kind == NET_IPA ? IPA_BYTES : USB_BYTES);
		writer_le32(qmi_put(job, WDA_TLV_DATAGRAMS), DATAGRAMS);
	}
	writer_le32(qmi_put(job, WDA_TLV_DOWNLINK), format->aggregation);
	writer_le32(qmi_put(job, WDA_TLV_UPLINK), format->aggregation);
	writer_le32(qmi_put(job, WDA_TLV_LINK), ethernet ? WDA_ETHERNET : WDA_RAW_IP);
	qmi_try(job, format_set);
}

/* A refusal to open the port is no error: it may be open already. */
static void reach_wda(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_use(job, CHANNEL_WDA, set_format);
}

static void open_port(struct qmi_job *job, const struct qmi_message *response)
{
	const struct net_device *device = format_of(job)->device;

	if (job->channel->state != CHANNEL_READY) {
		reach_wda(job, NULL);
		return;
	}
	qmi_begin(job, DPM_OPEN_PORT);

	struct writer *out = qmi_put(job, DPM_TLV_HARDWARE);

	writer_u8(out, 1);
	write_endpoint(out, device);
	/* The modem receives where the host sends. */
	writer_le32(out, (uint32_t)device->tx_endpoint);
	writer_le32(out, (uint32_t)device->rx_endpoint);
	qmi_try(job, reach_wda);
}

static uint32_t wanted_aggregation(struct qmi_job *job)
{
	enum net_kind kind = format_of(job)->device->kind;
	enum modem_packets mode = modem_packets(job->modem);

	if (kind == NET_IPA || kind == NET_BAM_DMUX)
		return kind == NET_IPA ? WDA_QMAP_V5 : 0;
	if (mode == MODEM_PACKETS_AUTO && modem_config(job->modem)->several_data_calls)
		return WDA_QMAP;
	return mode == MODEM_PACKETS_QMAP ? WDA_QMAP : 0;
}

void qmi_agree_on_format(struct qmi_job *job)
{
	struct qmi_format *format = format_of(job);
	const struct net_device *device = format->device;

	if (device->kind == NET_NONE || device->kind == NET_PLAIN) {
		qmi_start_families(job);
		return;
	}
	if (format->agreed) {
		tell_kernel(job);
		return;
	}
	format->aggregation = wanted_aggregation(job);
	format->needs_endpoint = format->aggregation;
	if (device->rx_endpoint >= 0 && device->tx_endpoint >= 0)
		qmi_use(job, CHANNEL_DPM, open_port);
	else
		reach_wda(job, NULL);
}
