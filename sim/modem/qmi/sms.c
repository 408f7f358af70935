/* Short messages. */
#include "sim/modem/qmi/services.h"

#define MODIFY_TAG 0x23
#define ACTION_TRANSFER_AND_ACKNOWLEDGE 3
#define TLV_EVENT_MODE 0x12
#define TLV_DELETE_TAG 0x11
#define TLV_SEND_CAUSES 0x12
#define RELAY_CAUSE_CONGESTION 42

static const uint8_t tags[] = { [SLOT_UNREAD] = WMS_TAG_UNREAD,
				[SLOT_READ] = WMS_TAG_READ,
				[SLOT_UNSENT] = WMS_TAG_UNSENT,
				[SLOT_SENT] = WMS_TAG_SENT };

static int read_storage(struct sim_qmi_exchange *exchange, enum sim_storage *storage)
{
	uint8_t number = reader_u8(&exchange->in);

	*storage = number == WMS_STORAGE_SIM ? STORAGE_SIM : STORAGE_DEVICE;
	if (number > WMS_STORAGE_DEVICE)
		return QMI_FAULT_INVALID_ARGUMENT;
	return *storage == STORAGE_SIM && card_state(&exchange->baseband->card) != DONE
		       ? QMI_FAULT_DEVICE_NOT_READY
		       : 0;
}

static int read_slot(struct sim_qmi_exchange *exchange, struct sim_slot **slot)
{
	enum sim_storage storage;
	int error = read_storage(exchange, &storage);

	*slot = storage_slot(&exchange->baseband->messages, storage, reader_le32(&exchange->in));
	return error ?: *slot ? 0 : QMI_FAULT_INVALID_INDEX;
}

/* Whether the slot passes the request's optional filter of this type. */
static bool has_tag(const struct sim_qmi_exchange *exchange, uint8_t type,
		    const struct sim_slot *slot)
{
	struct reader wanted = qmi_tlv(exchange->request, type);

	return slot && (!reader_ok(&wanted) || reader_u8(&wanted) == tags[slot->status]);
}

static void write_pdu(struct writer *out, const uint8_t *bytes, size_t length)
{
	writer_u8(out, WMS_FORMAT_3GPP);
	writer_le16(out, (uint16_t)length);
	writer_bytes(out, bytes, length);
}

static int subscribe(struct sim_qmi_exchange *exchange)
{
	sim_qmi_exchange_subscribe(exchange, WMS_TLV_WANT_MESSAGES, TOPIC_MESSAGES);
	return 0;
}

static int submit(struct sim_qmi_exchange *exchange)
{
	uint8_t format = reader_u8(&exchange->in), reference;
	struct reader pdu = reader_slice(&exchange->in, reader_le16(&exchange->in));
	struct reader mark = qmi_tlv(exchange->request, WMS_TLV_SEND_OVER_IMS);
	bool over_ims = reader_u8(&mark);

	if (!reader_ok(&pdu) || format != WMS_FORMAT_3GPP)
		return QMI_FAULT_INVALID_ARGUMENT;
	if (over_ims && !exchange->baseband->ims.registered)
		return QMI_FAULT_NETWORK_NOT_READY;
	exchange->baseband->ims.messages += over_ims;

	enum outcome outcome = messages_submit(exchange->baseband, pdu.at, pdu.left, &reference);

	if (outcome == DONE)
		writer_le16(sim_qmi_add_tlv(exchange, WMS_TLV_REFERENCE), reference);
	if (sim_qmi_error_of(outcome) == QMI_FAULT_SMS_CAUSE) {
		struct writer *out = sim_qmi_add_tlv(exchange, TLV_SEND_CAUSES);

		writer_le16(out, outcome == REFUSED_UNASSIGNED ? CAUSE_UNASSIGNED
							       : RELAY_CAUSE_CONGESTION);
		writer_u8(out, 0);
		writer_u8(sim_qmi_add_tlv(exchange, WMS_TLV_FAILURE_KIND),
			  outcome == REFUSED_UNASSIGNED);
	}
	return sim_qmi_error_of(outcome);
}

/* Unlike +CMGR, this leaves the tag alone. */
static int read_one(struct sim_qmi_exchange *exchange)
{
	struct sim_slot *slot;
	int error = read_slot(exchange, &slot);

	if (error)
		return error;

	struct writer *out = sim_qmi_add_tlv(exchange, WMS_TLV_CONTENT);

	slot->seen = true;
	writer_u8(out, tags[slot->status]);
	write_pdu(out, slot->message.pdu, slot->message.length);
	return 0;
}

static int modify_tag(struct sim_qmi_exchange *exchange)
{
	struct sim_slot *slot;
	int error = read_slot(exchange, &slot);

	if (!error)
		slot->status = reader_u8(&exchange->in) == WMS_TAG_READ ? SLOT_READ : SLOT_UNREAD;
	return error;
}

static int erase(struct sim_qmi_exchange *exchange)
{
	struct reader chosen = qmi_tlv(exchange->request, WMS_TLV_INDEX);
	bool all = !reader_ok(&chosen);
	uint32_t index = reader_le32(&chosen);
	enum sim_storage storage;
	int error = read_storage(exchange, &storage);

	if (error || (!all && !storage_slot(&exchange->baseband->messages, storage, index)))
		return error ?: QMI_FAULT_INVALID_INDEX;
	for (size_t i = 0; i < storage_capacity(storage); i++) {
		struct sim_slot *slot = storage_slot(&exchange->baseband->messages, storage, i);

		if ((all || i == index) && has_tag(exchange, TLV_DELETE_TAG, slot))
			storage_delete(exchange->baseband, slot);
	}
	return 0;
}

static int list(struct sim_qmi_exchange *exchange)
{
	enum sim_storage storage;
	int error = read_storage(exchange, &storage);
	uint32_t count = 0;

	if (error)
		return error;

	struct writer *out = sim_qmi_add_tlv(exchange, WMS_TLV_SLOTS);
	uint8_t *count_field = writer_reserve(out, 4);

	for (uint32_t i = 0; i < storage_capacity(storage); i++) {
		const struct sim_slot *slot =
			storage_slot(&exchange->baseband->messages, storage, i);

		if (has_tag(exchange, WMS_TLV_LIST_TAG, slot)) {
			writer_le32(out, i);
			writer_u8(out, tags[slot->status]);
			count++;
		}
	}
	put_le32(count_field, count);
	return 0;
}

/* The route of messages without a class stands for all but those of the card. */
static int set_routes(struct sim_qmi_exchange *exchange)
{
	struct routing routing = exchange->baseband->messages.routing;
	struct reader reports = qmi_tlv(exchange->request, WMS_TLV_DIRECT_REPORTS);

	for (int count = reader_le16(&exchange->in); count--;) {
		const uint8_t *route = reader_bytes(&exchange->in, 4);

		if (!route)
			return QMI_FAULT_MALFORMED;
		if (route[1] != WMS_CLASS_NONE)
			continue;
		if (route[3] < WMS_ACTION_STORE || route[3] > ACTION_TRANSFER_AND_ACKNOWLEDGE)
			return QMI_FAULT_DEVICE_UNSUPPORTED;
		routing.storage = route[2] == WMS_STORAGE_DEVICE ? STORAGE_DEVICE : STORAGE_SIM;
		routing.messages_direct = route[3] != WMS_ACTION_STORE;
		routing.client_acknowledges = route[3] != ACTION_TRANSFER_AND_ACKNOWLEDGE;
	}
	if (reader_ok(&reports))
		routing.reports_direct = reader_u8(&reports);
	exchange->baseband->messages.routing = routing;
	messages_deliver(exchange->baseband);
	return 0;
}

static int get_centre(struct sim_qmi_exchange *exchange)
{
	const struct card *card = &exchange->baseband->card;

	if (card_state(card) != DONE)
		return QMI_FAULT_DEVICE_NOT_READY;

	struct writer *out = sim_qmi_add_tlv(exchange, WMS_TLV_SMSC);

	sim_qmi_writer_text(out, card->centre.type == SMS_ADDRESS_INTERNATIONAL ? "145" : "129");
	sim_qmi_writer_text8(out, card->centre.text);
	return 0;
}

static int set_centre(struct sim_qmi_exchange *exchange)
{
	struct reader type = qmi_tlv(exchange->request, WMS_TLV_NEW_SMSC_TYPE);
	char number[1 + SMS_ADDRESS_SIZE] = "+", type_text[4];
	bool international =
		!strcmp(sim_qmi_reader_text(&type, type_text, sizeof(type_text)), "145");

	sim_qmi_reader_text(&exchange->in, number + 1, SMS_ADDRESS_SIZE);
	if (!reader_ok(&exchange->in))
		return QMI_FAULT_INVALID_ARGUMENT;
	return sim_qmi_error_of(card_set_centre(&exchange->baseband->card,
						number + (!international || number[1] == '+')));
}

static int acknowledge(struct sim_qmi_exchange *exchange)
{
	if (reader_le32(&exchange->in) != exchange->face->offers ||
	    reader_u8(&exchange->in) != WMS_MODE_3GPP)
		return ERROR_ACKNOWLEDGE_NOT_SENT;
	return sim_qmi_error_of(messages_acknowledge(exchange->baseband, reader_u8(&exchange->in)));
}

static void add_direct(struct sim_qmi_exchange *exchange, const struct sim_message *message)
{
	struct writer *out = sim_qmi_add_tlv(exchange, WMS_TLV_DIRECT);
	size_t centre = 1u + message->pdu[0];

	writer_u8(out, !exchange->baseband->messages.routing.client_acknowledges);
	writer_le32(out, exchange->face->offers);
	write_pdu(out, message->pdu + centre, message->length - centre);
}

static struct writer *add_storage(struct sim_qmi_exchange *exchange, uint8_t type,
				  enum sim_storage storage)
{
	struct writer *out = sim_qmi_add_tlv(exchange, type);

	writer_u8(out, storage == STORAGE_SIM ? WMS_STORAGE_SIM : WMS_STORAGE_DEVICE);
	return out;
}

static void report(struct sim_qmi_subscriber *subscriber, const struct event *event)
{
	struct sim_qmi_exchange indication;

	sim_qmi_wms_report_transport(subscriber, event);
	if (!(subscriber->topics & TOPIC_MESSAGES))
		return;
	sim_qmi_indication_start(&indication, subscriber,
				 event->kind == EVENT_STORAGE_FULL ? WMS_FULL : WMS_EVENTS);
	if (event->kind == EVENT_STORAGE_FULL) {
		writer_u8(
			add_storage(&indication, 1, indication.baseband->messages.routing.storage),
			WMS_MODE_3GPP);
	} else if (event->kind == EVENT_STORED) {
		writer_le32(add_storage(&indication, WMS_TLV_STORED, event->stored.storage),
			    (uint32_t)event->stored.index);
		writer_u8(sim_qmi_add_tlv(&indication, TLV_EVENT_MODE), WMS_MODE_3GPP);
	} else if (event->kind == EVENT_MESSAGE) {
		add_direct(&indication, event->message);
	} else if (event->kind == EVENT_BROADCAST) {
		sim_qmi_wms_add_broadcast(&indication, event->broadcast);
	} else {
		return;
	}
	sim_qmi_exchange_indicate(&indication);
}

static const struct sim_qmi_handler handlers[] = {
	{ WMS_EVENTS, subscribe },
	{ WMS_SUBSCRIBE, sim_qmi_wms_watch_transport },
	{ WMS_GET_TRANSPORT, sim_qmi_wms_get_transport },
	{ WMS_SEND, submit, 3 },
	{ WMS_WRITE, sim_qmi_wms_write, 4 },
	{ WMS_SET_ROOM, sim_qmi_wms_set_room, 1 },
	{ WMS_READ, read_one, 5 },
	{ MODIFY_TAG, modify_tag, 6 },
	{ WMS_DELETE, erase, 1 },
	{ WMS_LIST, list, 1 },
	{ WMS_SET_ROUTES, set_routes, 2 },
	{ WMS_ACTIVATE_BROADCASTS, sim_qmi_wms_activate_broadcasts, 2 },
	{ WMS_SET_BROADCASTS, sim_qmi_wms_set_broadcasts, 1 },
	{ WMS_GET_BROADCASTS, sim_qmi_wms_get_broadcasts, 1 },
	{ WMS_GET_SMSC, get_centre },
	{ WMS_SET_SMSC, set_centre, 1 },
	{ WMS_ACKNOWLEDGE, acknowledge, 6 },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_wms_service = { QMI_WMS, 1, 10, 0, handlers, report };
