/* WMS: cell broadcast. */
#include "modem/drivers/qmi/faults.h"
#include "modem/drivers/qmi/qmi.h"

#define ETWS_PRIMARY 0

static void activated(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->error)
		qmi_finish(job, job->error);
	else
		qmi_changed(job, response);
}

static void activate(struct qmi_job *job, const struct qmi_message *response)
{
	/* A modem that refuses the list may still pass warnings on. */
	if (job->fault && job->fault != QMI_FAULT_NO_EFFECT) {
		job->error = qmi_fault_error(job->fault);
		job->has_outcome = true;
	}
	qmi_begin(job, WMS_ACTIVATE_BROADCASTS);
	qmi_put_u8(job, WMS_TLV_ACTIVATION, WMS_MODE_3GPP);
	writer_u8(&job->builder.out, job->qmi->known.wants_broadcasts);
	qmi_try(job, activated);
}

static void choose(struct qmi_job *job, const struct qmi_message *response)
{
	const struct modem_broadcasts *wanted = &job->in->broadcasts;

	if (!wanted->count) {
		activate(job, NULL);
		return;
	}
	qmi_begin(job, WMS_SET_BROADCASTS);
	qmi_put_u8(job, WMS_TLV_BROADCAST_MODE, WMS_MODE_3GPP);

	struct writer *out = qmi_put(job, WMS_TLV_BROADCAST_IDS);

	writer_le16(out, (uint16_t)wanted->count);
	for (size_t i = 0; i < wanted->count; i++) {
		writer_le16(out, wanted->ranges[i].first);
		writer_le16(out, wanted->ranges[i].last);
		writer_u8(out, true);
	}
	qmi_try(job, activate);
}

static void set_broadcasts(struct qmi_job *job, const struct qmi_message *response)
{
	job->qmi->known.wants_broadcasts = job->in->broadcasts.on && job->in->broadcasts.count;
	qmi_begin(job, WMS_EVENTS);
	qmi_put_u8(job, WMS_TLV_WANT_MESSAGES, true);
	qmi_ask(job, choose);
}

static void pass_on(struct modem *modem, struct reader *in, bool primary)
{
	struct reader bytes = reader_slice(in, reader_le16(in));

	modem_broadcast_arrived(modem, bytes.at, bytes.left, primary);
}

static void arrived(struct qmi_channel *channel, const struct qmi_message *message)
{
	struct reader in = qmi_tlv(message, WMS_TLV_DIRECT), etws = qmi_tlv(message, WMS_TLV_ETWS);
	struct qmi_modem *qmi = channel->qmi;
	bool awaits = reader_u8(&in) == 0;
	uint32_t transaction = reader_le32(&in);

	if (reader_u8(&in) == WMS_FORMAT_BROADCAST) {
		/* It does not wait behind an SMS, whose verdict is the client's. */
		if (awaits && (qmi->known.wants_broadcasts || modem_takes_direct_sms(qmi->modem)))
			qmi_acknowledge_now(channel, transaction, true);
		pass_on(qmi->modem, &in, false);
	}
	if (reader_ok(&etws))
		pass_on(qmi->modem, &etws, reader_u8(&etws) == ETWS_PRIMARY);
}

static const struct qmi_operation operations[] = {
	{ MODEM_SET_BROADCASTS, CHANNEL_WMS, 0, set_broadcasts },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ WMS_EVENTS, arrived },
	{ 0 },
};

const struct qmi_part qmi_cbs_part = { QMI_WMS, operations, indications };
