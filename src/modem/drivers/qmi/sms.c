/* WMS: SMS. As over AT, messages go to storage and only status reports come directly. */
#include "base/text.h"
#include "modem/drivers/qmi/qmi.h"

#define SEND_SECONDS 120
#define KEEP_LINK_SECONDS 5

/* Of 24.011 and of 23.040: memory full, and an error that is not specified. */
static const uint8_t causes_full[] = { 22, 0xD3 }, causes_other[] = { 111, 0xFF };

static uint8_t storage_number(struct modem_slot slot)
{
	return slot.storage == MODEM_STORAGE_SIM ? WMS_STORAGE_SIM : WMS_STORAGE_DEVICE;
}

static void sent(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->fault && qmi_get_u8(response, WMS_TLV_FAILURE_KIND, 1) == 0) {
		qmi_finish(job, MODEM_ERROR_TRY_AGAIN);
		return;
	}
	job->out->number = qmi_get_u8(response, WMS_TLV_REFERENCE, 0);
	qmi_done(job, response);
}

static void send_message(struct qmi_job *job, const struct qmi_message *response)
{
	const struct modem_pdu *pdu = &job->in->sms.pdu;

	qmi_begin(job, WMS_SEND);
	qmi_put_u8(job, WMS_TLV_MESSAGE, WMS_FORMAT_3GPP);
	writer_le16(&job->builder.out, (uint16_t)pdu->length);
	writer_bytes(&job->builder.out, pdu->bytes, pdu->length);
	if (job->in->sms.more)
		qmi_put_u8(job, WMS_TLV_KEEP_LINK, KEEP_LINK_SECONDS);
	qmi_try(job, sent);
}

static void send_verdict(struct qmi_job *job, const struct qmi_message *response)
{
	const __typeof__(job->in->acknowledge) *verdict = &job->in->acknowledge;

	qmi_begin(job, WMS_ACKNOWLEDGE);

	struct writer *out = qmi_put(job, WMS_TLV_VERDICT);

	writer_le32(out, verdict->transaction);
	writer_u8(out, WMS_MODE_3GPP);
	writer_u8(out, verdict->taken);
	if (!verdict->taken)
		writer_bytes(qmi_put(job, WMS_TLV_CAUSES),
			     verdict->memory_full ? causes_full : causes_other, 2);
	qmi_ask(job, qmi_done);
}

/* Four lists: the read and the unread of the device's storage, and then of the SIM's. */
static struct modem_slot listed_storage(const struct qmi_job *job)
{
	return (struct modem_slot){ job->index < 2 ? MODEM_STORAGE_DEVICE : MODEM_STORAGE_SIM };
}

static void list_next(struct qmi_job *job, const struct qmi_message *response);

static void got_list(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, WMS_TLV_SLOTS);
	struct modem_slot slot = listed_storage(job);
	size_t *count = &job->out->slots.count;

	for (uint32_t left = reader_le32(&in); left-- && *count < MODEM_SLOTS_MAX;) {
		uint32_t index = reader_le32(&in);
		uint8_t tag = reader_u8(&in);

		if (!reader_ok(&in))
			break;
		slot.index = (uint16_t)index;
		if (tag == job->index % 2 && slot.index == index)
			job->out->slots.items[(*count)++] = slot;
	}
	if (job->fault || !reader_ok(&in))
		job->error = MODEM_ERROR_FAILED;
	job->index++;
	list_next(job, NULL);
}

static void list_next(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->index >= (job->qmi->known.card.sim.state == MODEM_SIM_READY ? 4 : 2)) {
		qmi_finish(job, job->out->slots.count ? MODEM_OK : job->error);
		return;
	}
	qmi_begin(job, WMS_LIST);
	qmi_put_u8(job, WMS_TLV_STORAGE, storage_number(listed_storage(job)));
	qmi_put_u8(job, WMS_TLV_LIST_TAG, job->index % 2 ? WMS_TAG_UNREAD : WMS_TAG_READ);
	qmi_put_u8(job, WMS_TLV_LIST_MODE, WMS_MODE_3GPP);
	qmi_try(job, got_list);
}

static void routes_set(struct qmi_job *job, const struct qmi_message *response)
{
	job->qmi->known.routes_set = !job->fault;
	if (job->fault)
		job->error = MODEM_ERROR_FAILED;
	list_next(job, NULL);
}

static void set_routes(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WMS_SET_ROUTES);

	struct writer *out = qmi_put(job, WMS_TLV_ROUTES);

	writer_le16(out, WMS_CLASS_NONE + 1);
	for (int class = 0; class <= WMS_CLASS_NONE; class ++) {
		uint8_t storage = class == WMS_CLASS_SIM ? WMS_STORAGE_SIM : WMS_STORAGE_DEVICE;

		writer_bytes(out,
			     (const uint8_t[]){ 0, (uint8_t) class, storage, WMS_ACTION_STORE }, 4);
	}
	qmi_put_u8(job, WMS_TLV_DIRECT_REPORTS, modem_config(job->qmi->modem)->receive_sms);
	qmi_try(job, routes_set);
}

/* A modem that is still starting refuses the setup, and a failed listing is tried again. */
static void list(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->qmi->known.routes_set) {
		list_next(job, NULL);
		return;
	}
	qmi_begin(job, WMS_EVENTS);
	qmi_put_u8(job, WMS_TLV_WANT_MESSAGES, true);
	qmi_ask(job, set_routes);
}

/* Appends the message of a TLV that has come to its format. False if it is none of 3GPP. */
static bool read_pdu(struct reader *in, struct modem_pdu *pdu)
{
	bool known_format = reader_u8(in) == WMS_FORMAT_3GPP;
	size_t length = reader_le16(in);

	if (!known_format || !length || length > MODEM_PDU_MAX - pdu->length)
		return false;
	reader_copy(in, pdu->bytes + pdu->length, length);
	pdu->length += length;
	return reader_ok(in);
}

static void got_message(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, WMS_TLV_CONTENT);

	if (reader_u8(&in) > WMS_TAG_UNREAD)
		qmi_finish(job, MODEM_ERROR_NOT_FOUND);
	else
		qmi_finish(job, read_pdu(&in, &job->out->pdu) ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

static void read_message(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WMS_READ);
	qmi_put_u8(job, WMS_TLV_SLOT, storage_number(job->in->slot));
	writer_le32(&job->builder.out, job->in->slot.index);
	qmi_put_u8(job, WMS_TLV_READ_MODE, WMS_MODE_3GPP);
	qmi_ask(job, got_message);
}

static void delete_message(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WMS_DELETE);
	qmi_put_u8(job, WMS_TLV_STORAGE, storage_number(job->in->slot));
	writer_le32(qmi_put(job, WMS_TLV_INDEX), job->in->slot.index);
	qmi_put_u8(job, WMS_TLV_DELETE_MODE, WMS_MODE_3GPP);
	qmi_ask(job, qmi_done);
}

static void got_centre(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, WMS_TLV_SMSC);
	char type[4] = "", number[MODEM_NUMBER_SIZE];

	reader_copy(&in, type, 3);
	qmi_read_text(&in, number, sizeof(number));
	text_format(job->out->text, MODEM_TEXT_SIZE, "%s%s",
		    strcmp(type, "145") == 0 && *number != '+' ? "+" : "", number);
	qmi_parsed(job, &in);
}

static void set_centre(struct qmi_job *job, const struct qmi_message *response)
{
	bool international = job->in->text[0] == '+';

	qmi_begin(job, WMS_SET_SMSC);
	qmi_put_text(job, WMS_TLV_NEW_SMSC, job->in->text + international);
	qmi_put_text(job, WMS_TLV_NEW_SMSC_TYPE, international ? "145" : "129");
	qmi_ask(job, qmi_done);
}

static void stored(struct modem *modem, struct reader in)
{
	uint8_t storage = reader_u8(&in);
	uint32_t index = reader_le32(&in);
	struct modem_slot slot = {
		storage == WMS_STORAGE_SIM ? MODEM_STORAGE_SIM : MODEM_STORAGE_DEVICE,
		(uint16_t)index,
	};

	if (reader_ok(&in) && slot.index == index)
		modem_sms_stored(modem, slot);
	else
		modem_sms_check(modem);
}

static void arrived(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader slot = qmi_tlv(message, WMS_TLV_STORED),
		      in = qmi_tlv(message, WMS_TLV_DIRECT);
	struct modem *modem = channel->qmi->modem;
	bool awaits = reader_u8(&in) == 0;
	uint32_t transaction = reader_le32(&in);
	struct modem_pdu pdu = { .length = 1 }; /* with an empty SMSC field */

	if (reader_ok(&slot))
		stored(modem, slot);
	/* Over QRTR another program may be the one that takes messages, and the verdict is its. */
	if (read_pdu(&in, &pdu) && (!awaits || modem_config(modem)->receive_sms))
		modem_sms_arrived(modem, &pdu, awaits, transaction);
}

static void storage_full(struct qmi_channel *channel, const struct qmi_message *message)
{
	modem_announce(channel->qmi->modem, MODEM_EVENT_SMS_FULL);
	modem_sms_check(channel->qmi->modem);
}

static const struct qmi_operation operations[] = {
	{ MODEM_SEND_SMS, CHANNEL_WMS, 0, send_message, SEND_SECONDS },
	{ MODEM_ACKNOWLEDGE_SMS, CHANNEL_WMS, 0, send_verdict },
	{ MODEM_GET_SMSC, CHANNEL_WMS, WMS_GET_SMSC, got_centre },
	{ MODEM_SET_SMSC, CHANNEL_WMS, 0, set_centre },
	{ MODEM_LIST_SMS, CHANNEL_WMS, 0, list },
	{ MODEM_READ_SMS, CHANNEL_WMS, 0, read_message },
	{ MODEM_DELETE_SMS, CHANNEL_WMS, 0, delete_message },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ WMS_EVENTS, arrived },
	{ WMS_FULL, storage_full },
	{ 0 },
};

const struct qmi_part qmi_sms_part = { QMI_WMS, operations, indications };
