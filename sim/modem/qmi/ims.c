/* IMSA, IMS, and what WMS knows of them. The first two work only once they are bound. */
#include "sim/modem/qmi/services.h"

#define STATE_REGISTERED 2

static int bind_client(struct sim_qmi_exchange *exchange)
{
	exchange->subscriber->topics |= TOPIC_BOUND;
	return 0;
}

static int unless_bound(const struct sim_qmi_exchange *exchange)
{
	return exchange->subscriber->topics & TOPIC_BOUND ? 0 : ERROR_INVALID_OPERATION;
}

static void add_state(struct sim_qmi_exchange *exchange, uint8_t type)
{
	writer_le32(sim_qmi_add_tlv(exchange, type),
		    exchange->baseband->ims.registered ? STATE_REGISTERED : 0);
}

static int get_registration(struct sim_qmi_exchange *exchange)
{
	add_state(exchange, IMSA_TLV_STATE);
	return unless_bound(exchange);
}

static int get_services(struct sim_qmi_exchange *exchange)
{
	uint32_t state = exchange->baseband->ims.registered ? IMSA_AVAILABLE : 0;

	writer_le32(sim_qmi_add_tlv(exchange, IMSA_TLV_SMS), state);
	writer_le32(sim_qmi_add_tlv(exchange, IMSA_TLV_VOICE), state);
	return unless_bound(exchange);
}

static int subscribe(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, IMSA_TLV_WANT_REGISTRATION, TOPIC_IMS);
	return unless_bound(exchange);
}

static bool wants(const struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	return event->kind == EVENT_IMS && subscriber->topics & TOPIC_IMS;
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	if (!wants(subscriber, event))
		return;
	sim_qmi_indication_start(&indication, subscriber, IMSA_REGISTRATION);
	add_state(&indication, IMSA_TLV_NEW_STATE);
	sim_qmi_exchange_indicate(&indication);
}

static int get_switches(struct sim_qmi_exchange *exchange)
{
	writer_u8(sim_qmi_add_tlv(exchange, IMS_TLV_VOLTE), !exchange->baseband->ims.switched_off);
	writer_u8(sim_qmi_add_tlv(exchange, IMS_TLV_ENABLED),
		  !exchange->baseband->ims.switched_off);
	return unless_bound(exchange);
}

static int set_switches(struct sim_qmi_exchange *exchange)
{
	struct reader in = qmi_tlv(exchange->request, IMS_TLV_ENABLED);

	if (in.left && !unless_bound(exchange))
		exchange->baseband->ims.switched_off = !reader_u8(&in);
	ims_update(exchange->baseband);
	return unless_bound(exchange);
}

int sim_qmi_wms_watch_transport(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, WMS_TLV_WANT_TRANSPORT, TOPIC_IMS);
	return 0;
}

static void add_transport(struct sim_qmi_exchange *exchange, uint8_t type)
{
	writer_u8(sim_qmi_add_tlv(exchange, type),
		  exchange->baseband->ims.registered ? WMS_TRANSPORT_FULL : 0);
}

int sim_qmi_wms_get_transport(struct sim_qmi_exchange *exchange)
{
	add_transport(exchange, WMS_TLV_TRANSPORT);
	return 0;
}

void sim_qmi_wms_report_transport(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	if (!wants(subscriber, event))
		return;
	sim_qmi_indication_start(&indication, subscriber, WMS_TRANSPORT);
	add_transport(&indication, WMS_TLV_NEW_TRANSPORT);
	sim_qmi_exchange_indicate(&indication);
}

static const struct sim_qmi_handler state_handlers[] = {
	{ IMSA_BIND, bind_client },
	{ IMSA_SUBSCRIBE, subscribe },
	{ IMSA_GET_REGISTRATION, get_registration },
	{ IMSA_GET_SERVICES, get_services },
	{ 0 },
}, switch_handlers[] = {
	{ IMS_BIND, bind_client, 4 },
	{ IMS_GET_SERVICES, get_switches },
	{ IMS_SET_SERVICES, set_switches },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_imsa_service = { QMI_IMSA, 1, 0, 0, state_handlers, report };
const struct sim_qmi_service sim_qmi_ims_service = { QMI_IMS, 1, 0, 0, switch_handlers, report };
