/* UIM: logical channels, APDUs, and the card's refresh, which an eSIM's new profile causes. */
#include "modem/drivers/qmi/qmi.h"

#define CARD_SECONDS 60 /* an eSIM computes keys while it takes a profile */
#define CHANNEL_MAX 19

/* ISO 7816-4. */
#define STATUS_NO_CHANNELS 0x6881
#define STATUS_CANNOT_SELECT 0x6999
#define STATUS_NO_FUNCTION 0x6A81
#define STATUS_NOT_FOUND 0x6A82

static void begin(struct qmi_job *job, uint16_t message)
{
	qmi_begin(job, message);
	qmi_put_u8(job, UIM_TLV_SLOT, job->qmi->known.card.slot + 1);
}

static void opened(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader words = qmi_tlv(response, UIM_TLV_SELECT_STATUS),
		      in = qmi_tlv(response, UIM_TLV_SELECT_RESPONSE);
	struct modem_apdu *apdu = &job->out->apdu;
	struct writer out = writer_from(apdu->bytes, sizeof(apdu->bytes));
	uint16_t status = reader_be16(&words);

	if (!job->fault) {
		in = reader_slice(&in, reader_u8(&in));
		writer_bytes(&out, in.at, in.left);
		if (reader_ok(&words))
			writer_be16(&out, status);
		apdu->length = out.length;
		apdu->channel = qmi_get_u8(response, UIM_TLV_CHANNEL, 0);
		qmi_finish(job, apdu->channel ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
	} else if (job->fault == QMI_FAULT_NO_RESOURCES || status == STATUS_NO_CHANNELS ||
		   status == STATUS_NO_FUNCTION) {
		qmi_finish(job, MODEM_ERROR_NO_CHANNEL);
	} else if (status == STATUS_NOT_FOUND || status == STATUS_CANNOT_SELECT) {
		qmi_finish(job, MODEM_ERROR_NOT_FOUND);
	} else {
		qmi_done(job, response);
	}
}

static void open_channel(struct qmi_job *job, const struct qmi_message *response)
{
	const struct modem_apdu *id = &job->in->apdu;

	begin(job, UIM_OPEN_CHANNEL);
	qmi_put_u8(job, UIM_TLV_CHANNEL_ID, (int)id->length);
	writer_bytes(&job->builder.out, id->bytes, id->length);
	qmi_try(job, opened);
}

static void answered(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, UIM_TLV_APDU_RESPONSE);
	struct modem_apdu *apdu = &job->out->apdu;
	size_t length = reader_le16(&in);

	if (length < 2 || length > sizeof(apdu->bytes))
		reader_fail(&in);
	apdu->channel = job->in->apdu.channel;
	apdu->length = reader_ok(&in) ? length : 0;
	reader_copy(&in, apdu->bytes, apdu->length);
	qmi_parsed(job, &in);
}

/* The class byte names the channel too, in one of two forms. Callers need not know which. */
static uint8_t class_for(uint8_t class, int channel)
{
	if (channel < 4)
		return class & 0x40 ? class : (uint8_t)((class & 0xFC) | channel);
	if (class & 0x40)
		return (uint8_t)((class & 0xF0) | (channel - 4));
	return (uint8_t)((class & 0x90) | 0x40 | (class & 0x0C ? 0x20 : 0) | (channel - 4));
}

static void send_apdu(struct qmi_job *job, const struct qmi_message *response)
{
	const struct modem_apdu *apdu = &job->in->apdu;

	if (apdu->channel > CHANNEL_MAX) {
		qmi_finish(job, MODEM_ERROR_NOT_FOUND);
		return;
	}
	begin(job, UIM_SEND_APDU);

	struct writer *out = qmi_put(job, UIM_TLV_APDU);

	writer_le16(out, (uint16_t)apdu->length);
	writer_u8(out, apdu->channel ? class_for(*apdu->bytes, apdu->channel) : *apdu->bytes);
	writer_bytes(out, apdu->bytes + 1, apdu->length - 1);
	if (apdu->channel)
		qmi_put_u8(job, UIM_TLV_CHANNEL, apdu->channel);
	qmi_ask(job, answered);
}

static void close_channel(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->in->number > CHANNEL_MAX) {
		qmi_finish(job, MODEM_ERROR_NOT_FOUND);
		return;
	}
	begin(job, UIM_CLOSE_CHANNEL);
	qmi_put_u8(job, UIM_TLV_CLOSED_CHANNEL, job->in->number);
	qmi_ask(job, qmi_done);
}

static void begin_refresh(struct qmi_job *job, uint16_t message)
{
	job->has_outcome = true;
	qmi_begin(job, message);
	writer_le16(qmi_put(job, UIM_TLV_SESSION), UIM_SESSION_PRIMARY);
	qmi_put_u8(job, UIM_TLV_REFRESH_FLAG, true);
}

static void announce_files(struct modem *modem, struct reader *in)
{
	for (size_t count = reader_le16(in); count--;) {
		struct modem_sim_refresh refresh = { MODEM_REFRESH_FILE, reader_le16(in) };

		if (!reader_bytes(in, reader_u8(in)))
			break;
		modem_sim_refreshed(modem, refresh);
	}
}

/* The card is usable again at the end; the files that changed are named at the start. */
static void refreshing(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader in = qmi_tlv(message, UIM_TLV_REFRESH);
	struct modem *modem = channel->qmi->modem;
	uint8_t stage = reader_u8(&in), mode = reader_u8(&in);
	struct qmi_job *job;

	reader_u8(&in);
	reader_bytes(&in, reader_u8(&in));
	if (!modem_is_set_up(modem))
		return;
	if (stage == UIM_REFRESH_STARTS && mode != UIM_REFRESH_RESET &&
	    (job = qmi_job_new(channel))) {
		begin_refresh(job, UIM_END_REFRESH);
		qmi_notify(job, MODEM_OK);
	}
	if (stage == UIM_REFRESH_STARTS && mode == UIM_REFRESH_FILES)
		announce_files(modem, &in);
	if (stage == UIM_REFRESH_DONE && mode != UIM_REFRESH_FILES)
		modem_sim_refreshed(
			modem, (struct modem_sim_refresh){ mode == UIM_REFRESH_RESET
								   ? MODEM_REFRESH_CARD
								   : MODEM_REFRESH_APPLICATION });
}

void qmi_watch_refresh(struct qmi_job *job, qmi_step step)
{
	job->channel = &job->qmi->channels[CHANNEL_UIM];
	begin_refresh(job, UIM_WATCH_REFRESH);
	qmi_try(job, step);
}

static const struct qmi_operation operations[] = {
	{ MODEM_OPEN_CHANNEL, CHANNEL_UIM, 0, open_channel, CARD_SECONDS },
	{ MODEM_SEND_APDU, CHANNEL_UIM, 0, send_apdu, CARD_SECONDS },
	{ MODEM_CLOSE_CHANNEL, CHANNEL_UIM, 0, close_channel, CARD_SECONDS },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ UIM_REFRESH, refreshing },
	{ 0 },
};

const struct qmi_part qmi_apdu_part = { QMI_UIM, operations, indications };
