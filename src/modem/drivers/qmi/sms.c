/* WMS: SMS. As over AT, messages go to storage and only status reports come directly. */
#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "modem/codec/sms/cdma.h"
#include "modem/drivers/qmi/qmi.h"

#define SEND_SECONDS 120
#define KEEP_LINK_SECONDS 5

/* Above the 32 bits of a transaction: how the message came, which its verdict has to repeat. */
#define OVER_IMS (UINT64_C(1) << 32)
#define IN_3GPP2 (UINT64_C(1) << 33)

/* Of 3GPP2: a shortage at the destination, for now; and another problem of the terminal, for good.
 */
static const uint8_t cdma_later[] = { 0, 35 }, cdma_never[] = { 1, 39 };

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
	if (job->qmi->known.sms_over_ims)
		qmi_put_u8(job, WMS_TLV_SEND_OVER_IMS, true);
	qmi_try(job, sent);
}

static void begin_verdict(struct qmi_job *job, uint64_t transaction, bool taken,
			  const uint8_t *causes)
{
	qmi_begin(job, WMS_ACKNOWLEDGE);

	struct writer *out = qmi_put(job, WMS_TLV_VERDICT);

	writer_le32(out, (uint32_t)transaction);
	writer_u8(out, transaction & IN_3GPP2 ? WMS_MODE_3GPP2 : WMS_MODE_3GPP);
	writer_u8(out, taken);
	if (!taken)
		writer_bytes(
			qmi_put(job, transaction & IN_3GPP2 ? WMS_TLV_CDMA_CAUSES : WMS_TLV_CAUSES),
			causes, 2);
	if (transaction & OVER_IMS)
		qmi_put_u8(job, WMS_TLV_VERDICT_OVER_IMS, true);
}

static void send_verdict(struct qmi_job *job, const struct qmi_message *response)
{
	const __typeof__(job->in->acknowledge) *verdict = &job->in->acknowledge;
	const uint8_t *causes = verdict->memory_full ? causes_full : causes_other;

	begin_verdict(job, verdict->transaction, verdict->taken,
		      verdict->transaction & IN_3GPP2 ? cdma_later : causes);
	qmi_ask(job, qmi_done);
}

void qmi_acknowledge_now(struct qmi_channel *channel, uint64_t transaction, bool taken)
{
	struct qmi_job *job = modem_is_set_up(channel->qmi->modem) ? qmi_job_new(channel) : NULL;

	if (!job)
		return;
	begin_verdict(job, transaction, taken, transaction & IN_3GPP2 ? cdma_never : causes_other);
	qmi_notify(job, MODEM_OK);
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
		slot.kept = slot.storage == MODEM_STORAGE_SIM && tag == WMS_TAG_READ;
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

static bool append_pdu(struct reader in, struct modem_pdu *pdu)
{
	if (!in.left || in.left > MODEM_PDU_MAX - pdu->length)
		return false;
	memcpy(pdu->bytes + pdu->length, in.at, in.left);
	pdu->length += in.left;
	return true;
}

static void begin_deletion(struct qmi_job *job)
{
	qmi_begin(job, WMS_DELETE);
	qmi_put_u8(job, WMS_TLV_STORAGE, storage_number(job->in->slot));
	writer_le32(qmi_put(job, WMS_TLV_INDEX), job->in->slot.index);
	qmi_put_u8(job, WMS_TLV_DELETE_MODE, WMS_MODE_3GPP);
}

static void broadcast_deleted(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_finish(job, MODEM_ERROR_NOT_FOUND);
}

static uint32_t *ims_word(struct qmi_modem *qmi, struct modem_slot slot)
{
	return &qmi->known.over_ims[storage_number(slot)]
				   [slot.index / 32 % ARRAY_SIZE(*qmi->known.over_ims)];
}

static void got_message(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, WMS_TLV_CONTENT);
	uint8_t tag = reader_u8(&in), format = reader_u8(&in);

	in = reader_slice(&in, reader_le16(&in));
	if (format == WMS_FORMAT_BROADCAST && job->qmi->known.wants_broadcasts) {
		/* Some modems store them among the messages. */
		modem_broadcast_arrived(job->modem, in.at, in.left, false);
		begin_deletion(job);
		qmi_try(job, broadcast_deleted);
	} else if (tag > WMS_TAG_UNREAD || format == WMS_FORMAT_BROADCAST) {
		qmi_finish(job, MODEM_ERROR_NOT_FOUND);
	} else {
		qmi_finish(job, format == WMS_FORMAT_3GPP && append_pdu(in, &job->out->pdu)
					? MODEM_OK
					: MODEM_ERROR_BAD_REPLY);
	}
}

static void read_message(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WMS_READ);
	qmi_put_u8(job, WMS_TLV_SLOT, storage_number(job->in->slot));
	writer_le32(&job->builder.out, job->in->slot.index);
	qmi_put_u8(job, WMS_TLV_READ_MODE, WMS_MODE_3GPP);
	if (*ims_word(job->qmi, job->in->slot) & 1u << job->in->slot.index % 32)
		qmi_put_u8(job, WMS_TLV_READ_OVER_IMS, true);
	qmi_ask(job, got_message);
}

static void delete_message(struct qmi_job *job, const struct qmi_message *response)
{
	begin_deletion(job);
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

static void stored(struct qmi_modem *qmi, const struct qmi_message *message)
{
	struct reader in = qmi_tlv(message, WMS_TLV_STORED);
	struct modem *modem = qmi->modem;
	uint8_t storage = reader_u8(&in);
	uint32_t index = reader_le32(&in);
	struct modem_slot slot = {
		storage == WMS_STORAGE_SIM ? MODEM_STORAGE_SIM : MODEM_STORAGE_DEVICE,
		(uint16_t)index,
	};

	*ims_word(qmi, slot) &= ~(1u << slot.index % 32);
	*ims_word(qmi, slot) |= (uint32_t)(qmi_get_u8(message, WMS_TLV_CAME_OVER_IMS, 0) != 0)
				<< slot.index % 32;
	if (qmi_get_u8(message, WMS_TLV_STORED_MODE, WMS_MODE_3GPP) == WMS_MODE_3GPP2)
		log_limited("the modem has stored a 3GPP2 message, which is left there unread");
	else if (reader_ok(&in) && slot.index == index)
		modem_sms_stored(modem, slot);
	else
		modem_sms_check(modem);
}

/* Clients get it as the 3GPP message with the same sender and text. NULL, or what is wrong. */
static const char *pass_on_3gpp2(struct modem *modem, struct reader in, bool awaits,
				 uint64_t transaction)
{
	autofree struct sms *parts = NULL;
	const char *cause = "out of memory";
	int count = sms_from_cdma(in.at, in.left, &parts, &cause);

	for (int i = 0; i < count; i++) {
		struct modem_pdu pdu;
		ssize_t length = sms_encode(&parts[i], pdu.bytes);

		if (length < 0)
			return "it has no 3GPP form";
		pdu.length = (size_t)length;
		modem_sms_arrived(modem, &pdu, awaits && i == count - 1, transaction);
	}
	return count > 0 ? NULL : cause;
}

static void arrived(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader slot = qmi_tlv(message, WMS_TLV_STORED),
		      in = qmi_tlv(message, WMS_TLV_DIRECT);
	struct modem *modem = channel->qmi->modem;
	bool awaits = reader_u8(&in) == 0;
	uint64_t transaction = reader_le32(&in);
	uint8_t format = reader_u8(&in);
	struct modem_pdu pdu = { .length = 1 }; /* with an empty SMSC field */
	const char *fault = NULL;

	if (reader_ok(&slot))
		stored(channel->qmi, message);
	/* Over QRTR another program may be the one that takes messages, and the verdict is its. */
	if (!reader_ok(&in) || format == WMS_FORMAT_BROADCAST ||
	    (awaits && !modem_takes_direct_sms(modem)))
		return;
	in = reader_slice(&in, reader_le16(&in));
	transaction |= (qmi_get_u8(message, WMS_TLV_CAME_OVER_IMS, 0) ? OVER_IMS : 0) |
		       (format == WMS_FORMAT_3GPP2 ? IN_3GPP2 : 0);
	if (format == WMS_FORMAT_3GPP2)
		fault = pass_on_3gpp2(modem, in, awaits, transaction);
	else if (format == WMS_FORMAT_3GPP && append_pdu(in, &pdu))
		modem_sms_arrived(modem, &pdu, awaits, transaction);
	else
		fault = "its format or length is unknown";
	if (!fault)
		return;
	log_limited("refusing a %s message: %s", format == WMS_FORMAT_3GPP2 ? "3GPP2" : "3GPP",
		    fault);
	if (awaits)
		qmi_acknowledge_now(channel, transaction, false);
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
