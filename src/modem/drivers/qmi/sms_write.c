/* WMS: copying a message to the SIM, and telling the network of room for more. */
#include "modem/drivers/qmi/qmi.h"

#define WRITE_SECONDS 25

static void written(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, WMS_TLV_WRITTEN);
	uint32_t index = reader_le32(&in);

	if (index > UINT16_MAX)
		reader_fail(&in);
	job->out->number = (uint16_t)index;
	qmi_parsed(job, &in);
}

static void write_message(struct qmi_job *job, const struct qmi_message *response)
{
	static const uint8_t tags[] = {
		[MODEM_SMS_READ] = WMS_TAG_READ,
		[MODEM_SMS_UNSENT] = WMS_TAG_UNSENT,
		[MODEM_SMS_SENT] = WMS_TAG_SENT,
	};
	const struct modem_pdu *pdu = &job->in->sms.pdu;

	qmi_begin(job, WMS_WRITE);

	struct writer *out = qmi_put(job, WMS_TLV_WRITTEN);

	writer_u8(out, WMS_STORAGE_SIM);
	writer_u8(out, WMS_FORMAT_3GPP);
	writer_le16(out, (uint16_t)pdu->length);
	writer_bytes(out, pdu->bytes, pdu->length);
	qmi_put_u8(job, WMS_TLV_WRITTEN_TAG, tags[job->in->sms.status]);
	qmi_ask(job, written);
}

static void announce_room(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WMS_SET_ROOM);
	qmi_put_u8(job, WMS_TLV_ROOM, true);
	qmi_try(job, qmi_changed);
}

static const struct qmi_operation operations[] = {
	{ MODEM_WRITE_SMS, CHANNEL_WMS, 0, write_message, WRITE_SECONDS },
	{ MODEM_ANNOUNCE_SMS_ROOM, CHANNEL_WMS, 0, announce_room },
	{ 0 },
};

const struct qmi_part qmi_sms_write_part = { QMI_WMS, operations };
