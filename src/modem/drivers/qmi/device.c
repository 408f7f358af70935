/* DMS: identity and power. Also raw messages. */
#include "modem/drivers/qmi/qmi.h"

static void got_text(struct qmi_job *job, const struct qmi_message *response)
{
	enum modem_request_kind kind = job->request->kind;
	uint8_t type = kind == MODEM_GET_IMEI	  ? DMS_TLV_IMEI
		       : kind == MODEM_GET_IMEISV ? DMS_TLV_IMEISV
						  : DMS_TLV_TEXT;
	bool found = qmi_get_text(response, type, job->out->text, sizeof(job->out->text));

	qmi_finish(job, found ? MODEM_OK : MODEM_ERROR_NOT_FOUND);
}

static enum modem_radio radio_of(int mode)
{
	return mode == DMS_MODE_ONLINE ? MODEM_RADIO_ON : MODEM_RADIO_OFF;
}

static void set_radio(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, DMS_SET_MODE);
	qmi_put_u8(job, DMS_TLV_MODE, job->in->on ? DMS_MODE_ONLINE : DMS_MODE_LOW_POWER);
	qmi_try(job, qmi_changed);
}

static void got_raw(struct qmi_job *job, const struct qmi_message *response)
{
	struct writer out = writer_from(job->out->raw.bytes, MODEM_RAW_MAX);

	writer_bytes(&out, response->tlvs.at, response->tlvs.left);
	job->out->raw.length = out.length;
	if (writer_ok(&out))
		qmi_done(job, response);
	else
		qmi_finish(job, MODEM_ERROR_BAD_REPLY);
}

/* A raw request is u8 service, u16 message and the TLVs. Its reply is the response's TLVs. */
static void send_raw(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = reader_from(job->in->raw.bytes, job->in->raw.length), value;
	uint8_t service = reader_u8(&in), type;

	while (job->channel->service != service && job->channel->service != QMI_WDS)
		job->channel++;
	qmi_begin(job, reader_le16(&in));
	while (qmi_tlv_next(&in, &type, &value))
		writer_bytes(qmi_put(job, type), value.at, value.left);
	if (job->channel->service == QMI_WDS)
		qmi_finish(job, MODEM_ERROR_UNSUPPORTED);
	else if (!reader_ok(&in))
		qmi_finish(job, MODEM_ERROR_INVALID);
	else
		qmi_try(job, got_raw);
}

static void mode_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct qmi_modem *qmi = channel->qmi;
	int mode = qmi_get_u8(message, DMS_TLV_EVENT_MODE, MODEM_UNKNOWN);

	if (mode == MODEM_UNKNOWN)
		return;
	qmi->known.radio = radio_of(mode);
	modem_emit(qmi->modem, &(struct modem_event){ MODEM_EVENT_RADIO, .radio = radio_of(mode) });
}

static void got_mode(struct qmi_job *job, const struct qmi_message *response)
{
	job->qmi->known.radio = radio_of(qmi_get_u8(response, DMS_TLV_MODE, DMS_MODE_LOW_POWER));
	qmi_finish(job, MODEM_OK);
}

static void get_mode(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, DMS_GET_MODE);
	qmi_try(job, got_mode);
}

static void subscribe(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, DMS_EVENTS);
	qmi_put_u8(job, DMS_TLV_EVENT_MODE, true);
	qmi_try(job, get_mode);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_MANUFACTURER, CHANNEL_DMS, DMS_GET_MANUFACTURER, got_text },
	{ MODEM_GET_MODEL, CHANNEL_DMS, DMS_GET_MODEL, got_text },
	{ MODEM_GET_REVISION, CHANNEL_DMS, DMS_GET_REVISION, got_text },
	{ MODEM_GET_IMEI, CHANNEL_DMS, DMS_GET_IDS, got_text },
	{ MODEM_GET_IMEISV, CHANNEL_DMS, DMS_GET_IDS, got_text },
	{ MODEM_SET_RADIO, CHANNEL_DMS, 0, set_radio, 30 },
	{ MODEM_RAW, CHANNEL_DMS, 0, send_raw, 30 },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ DMS_EVENTS, mode_changed },
	{ 0 },
};

const struct qmi_part qmi_device_part = { QMI_DMS, operations, indications, subscribe };
