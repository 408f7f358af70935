/* IMSA tells of IMS's registration, IMS has its switches, and WMS knows whether it carries SMS. */
#include "modem/drivers/qmi/qmi.h"

#define FIRST_SUBSCRIPTION 0

static void got_switches(struct qmi_job *job, const struct qmi_message *response)
{
	int volte = qmi_get_u8(response, IMS_TLV_VOLTE, MODEM_UNKNOWN),
	    all = qmi_get_u8(response, IMS_TLV_ENABLED, MODEM_UNKNOWN);

	if (volte >= 0 || all >= 0)
		job->out->ims.enabled = volte && all;
	qmi_finish(job, MODEM_OK);
}

static void got_services(struct qmi_job *job, const struct qmi_message *response)
{
	job->out->ims.sms = qmi_get_u32(response, IMSA_TLV_SMS) == IMSA_AVAILABLE;
	job->out->ims.voice = qmi_get_u32(response, IMSA_TLV_VOICE) == IMSA_AVAILABLE;
	job->channel = &job->qmi->channels[CHANNEL_IMS];
	if (job->channel->state != CHANNEL_READY) {
		qmi_finish(job, MODEM_OK);
		return;
	}
	job->has_outcome = true;
	qmi_begin(job, IMS_GET_SERVICES);
	qmi_ask(job, got_switches);
}

static void got_registration(struct qmi_job *job, const struct qmi_message *response)
{
	uint32_t state = qmi_get_u32(response, IMSA_TLV_STATE);

	job->out->ims.enabled = MODEM_UNKNOWN;
	job->out->ims.state =
		state <= MODEM_IMS_LIMITED ? (enum modem_ims_state)state : MODEM_IMS_UNREGISTERED;
	qmi_begin(job, IMSA_GET_SERVICES);
	qmi_try(job, got_services);
}

static void set_switches(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, IMS_SET_SERVICES);
	qmi_put_u8(job, IMS_TLV_NEW_VOLTE, job->in->on);
	qmi_put_u8(job, IMS_TLV_ENABLED, job->in->on);
	qmi_put_u8(job, IMS_TLV_SMS, job->in->on);
	qmi_ask(job, qmi_changed);
}

static void changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	modem_announce(channel->qmi->modem, MODEM_EVENT_IMS);
}

/* These services come late on some modems, when the client has already asked. */
static void subscribed(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem *modem = job->modem;

	qmi_finish(job, MODEM_OK);
	modem_announce(modem, MODEM_EVENT_IMS);
}

static void subscribe(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, IMSA_SUBSCRIBE);
	qmi_put_u8(job, IMSA_TLV_WANT_REGISTRATION, true);
	qmi_put_u8(job, IMSA_TLV_WANT_SERVICES, true);
	qmi_try(job, subscribed);
}

/* Modems for one SIM refuse to bind, and work all the same. The modem is of use without IMS. */
static void bind_state(struct qmi_job *job, const struct qmi_message *response)
{
	job->has_outcome = true;
	qmi_begin(job, IMSA_BIND);
	writer_le32(qmi_put(job, IMSA_TLV_SUBSCRIPTION), FIRST_SUBSCRIPTION);
	qmi_try(job, subscribe);
}

static void bind_switches(struct qmi_job *job, const struct qmi_message *response)
{
	job->has_outcome = true;
	qmi_begin(job, IMS_BIND);
	writer_le32(qmi_put(job, IMS_TLV_SUBSCRIPTION), FIRST_SUBSCRIPTION);
	qmi_ask(job, qmi_done);
}

static void transport_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	channel->qmi->known.sms_over_ims =
		qmi_get_u8(message, WMS_TLV_NEW_TRANSPORT, 0) == WMS_TRANSPORT_FULL;
}

static void got_transport(struct qmi_job *job, const struct qmi_message *response)
{
	job->qmi->known.sms_over_ims =
		qmi_get_u8(response, WMS_TLV_TRANSPORT, 0) == WMS_TRANSPORT_FULL;
	qmi_finish(job, MODEM_OK);
}

static void ask_transport(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WMS_GET_TRANSPORT);
	qmi_ask(job, got_transport);
}

static void watch_transport(struct qmi_job *job, const struct qmi_message *response)
{
	job->has_outcome = true;
	qmi_begin(job, WMS_SUBSCRIBE);
	qmi_put_u8(job, WMS_TLV_WANT_TRANSPORT, true);
	qmi_try(job, ask_transport);
}

static const struct qmi_operation state_operations[] = {
	{ MODEM_GET_IMS, CHANNEL_IMSA, IMSA_GET_REGISTRATION, got_registration },
	{ 0 },
}, switch_operations[] = {
	{ MODEM_SET_IMS, CHANNEL_IMS, 0, set_switches },
	{ 0 },
}, no_operations[] = { { 0 } };

static const struct qmi_indication state_indications[] = {
	{ IMSA_REGISTRATION, changed },
	{ IMSA_SERVICES, changed },
	{ 0 },
}, transport_indications[] = {
	{ WMS_TRANSPORT, transport_changed },
	{ 0 },
};

const struct qmi_part qmi_ims_state_part = { QMI_IMSA, state_operations, state_indications,
					     bind_state };
const struct qmi_part qmi_ims_switch_part = { QMI_IMS, switch_operations, NULL, bind_switches };
const struct qmi_part qmi_ims_sms_part = { QMI_WMS, no_operations, transport_indications,
					   watch_transport };
