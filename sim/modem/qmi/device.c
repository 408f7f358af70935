/* Device management: identity and power. */
#include "sim/modem/qmi/qmi.h"

#define GET_CAPABILITIES 0x20
#define SIMULTANEOUS_VOICE_AND_DATA 3
#define SIM_SUPPORTED 2

enum {
	MODE_OFFLINE = 3,
	MODE_RESET = 4,
	MODE_PERSISTENT_LOW_POWER = 6,
};

static int subscribe(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, DMS_TLV_EVENT_MODE, TOPIC_MODE);
	return 0;
}

static int get_text(struct sim_qmi_exchange *exchange)
{
	const struct hardware *hardware = &exchange->baseband->hardware;
	const char *texts[] = { hardware->manufacturer, hardware->model, BASEBAND_REVISION };

	sim_qmi_writer_text(sim_qmi_add_tlv(exchange, DMS_TLV_TEXT),
			    texts[exchange->request->id - DMS_GET_MANUFACTURER]);
	return 0;
}

#define DMS_RADIO_NR 10 /* NAS has another number for it */

static int get_capabilities(struct sim_qmi_exchange *exchange)
{
	static const uint8_t radios[] = { NAS_RADIO_GSM, NAS_RADIO_UMTS, NAS_RADIO_LTE,
					  DMS_RADIO_NR };
	uint8_t count = (uint8_t)__builtin_ffs((int)exchange->baseband->hardware.newest);
	struct writer *out = sim_qmi_add_tlv(exchange, 1);

	writer_le32(out, 50000000); /* bits a second, up and down */
	writer_le32(out, 150000000);
	writer_bytes(out, (uint8_t[]){ SIMULTANEOUS_VOICE_AND_DATA, SIM_SUPPORTED, count }, 3);
	writer_bytes(out, radios, count);
	return 0;
}

static int get_ids(struct sim_qmi_exchange *exchange)
{
	sim_qmi_writer_text(sim_qmi_add_tlv(exchange, DMS_TLV_IMEI), BASEBAND_IMEI);
	sim_qmi_writer_text(sim_qmi_add_tlv(exchange, DMS_TLV_IMEISV), BASEBAND_SOFTWARE_VERSION);
	return 0;
}

static void add_mode(struct sim_qmi_exchange *exchange, uint8_t type)
{
	writer_u8(sim_qmi_add_tlv(exchange, type),
		  exchange->baseband->radio_on ? DMS_MODE_ONLINE : DMS_MODE_LOW_POWER);
}

static int get_mode(struct sim_qmi_exchange *exchange)
{
	add_mode(exchange, DMS_TLV_MODE);
	return 0;
}

static int set_mode(struct sim_qmi_exchange *exchange)
{
	uint8_t mode = reader_u8(&exchange->in);

	switch (mode) {
	case DMS_MODE_ONLINE:
	case DMS_MODE_LOW_POWER:
	case MODE_OFFLINE:
	case MODE_PERSISTENT_LOW_POWER:
		baseband_set_radio(exchange->baseband, mode == DMS_MODE_ONLINE);
		return 0;
	case MODE_RESET:
		simulator_restart_soon(exchange->face->simulator);
		return 0;
	default:
		return QMI_FAULT_INVALID_ARGUMENT;
	}
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	if (event->kind != EVENT_RADIO || !(subscriber->topics & TOPIC_MODE))
		return;
	sim_qmi_indication_start(&indication, subscriber, DMS_EVENTS);
	add_mode(&indication, DMS_TLV_EVENT_MODE);
	sim_qmi_exchange_indicate(&indication);
}

static const struct sim_qmi_handler handlers[] = {
	{ GET_CAPABILITIES, get_capabilities },
	{ DMS_EVENTS, subscribe },
	{ DMS_GET_MANUFACTURER, get_text },
	{ DMS_GET_MODEL, get_text },
	{ DMS_GET_REVISION, get_text },
	{ DMS_GET_IDS, get_ids },
	{ DMS_GET_MODE, get_mode },
	{ DMS_SET_MODE, set_mode, 1 },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_dms_service = { QMI_DMS, 1, 14, 0, handlers, report };
