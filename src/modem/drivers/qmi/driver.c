/* Gets a client of each service, and sets them up. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "modem/drivers/qmi/qmi.h"

/* Services come one by one while a modem boots, and some modems have no voice or SMS at all. */
#define GRACE_MS 1000

static const struct qmi_part *const parts[] = {
	&qmi_apdu_part,	      &qmi_stk_part,	      &qmi_cells_part,	   &qmi_ims_state_part,
	&qmi_ims_switch_part, &qmi_ims_sms_part,      &qmi_device_part,	   &qmi_sim_part,
	&qmi_sim_files_part,  &qmi_network_part,      &qmi_voice_part,	   &qmi_supplementary_part,
	&qmi_ussd_part,	      &qmi_sms_part,	      &qmi_sms_write_part, &qmi_cbs_part,
	&qmi_emergency_part,  &qmi_registration_part, &qmi_data_part,	   &qmi_attach_part,
};

static const char *port_name(const struct qmi_modem *qmi)
{
	return modem_config(qmi->modem)->ports[0];
}

void qmi_disconnect(struct qmi_channel *channel)
{
	if (channel->state != CHANNEL_CLOSED)
		channel->qmi->link->disconnect(channel);
	channel->state = CHANNEL_CLOSED;
	channel->subscribed = false;
}

static void disconnect_all(void *state)
{
	struct qmi_modem *qmi = state;

	qmi_ims_data_stop(qmi);
	for (size_t i = 0; i < CHANNELS; i++)
		qmi_disconnect(&qmi->channels[i]);
	if (qmi->link->close)
		qmi->link->close(qmi);
	loop_timer_stop(&qmi->grace);
	qmi->known = (struct qmi_knowledge){ 0 };
}

void qmi_restarted(struct qmi_modem *qmi)
{
	qmi->known.clients_lost = true;
	modem_drop(qmi->modem, "it has restarted");
}

static void subscribed(void *state)
{
	struct qmi_modem *qmi = state;

	if (!modem_is_set_up(qmi->modem))
		modem_report_up(qmi->modem, qmi->known.radio);
	qmi_ims_data_start(qmi);
}

static void subscribe(struct qmi_channel *channel)
{
	channel->subscribed = true;
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		if (parts[i]->service != channel->service || !parts[i]->subscribe)
			continue;

		struct qmi_job *job = qmi_job_new(channel);

		if (job)
			parts[i]->subscribe(job, NULL);
	}
}

static void grace_over(struct loop_timer *timer);

static void set_up(struct qmi_modem *qmi)
{
	bool complete = true;

	for (size_t i = 0; i < CHANNEL_WDS; i++) {
		enum qmi_channel_state state = qmi->channels[i].state;

		if (state == CHANNEL_MISSING && i < CHANNEL_VOICE) {
			modem_report_down(qmi->modem, "no modem on %s: QMI service %d is not there",
					  port_name(qmi), qmi->channels[i].service);
			return;
		}
		if (state == CHANNEL_CONNECTING)
			return;
		complete = complete && (state == CHANNEL_READY || i >= CHANNEL_PBM);
	}
	if (!modem_is_set_up(qmi->modem))
		modem_report_starting(qmi->modem);
	if (!complete && !qmi->known.grace_over) {
		loop_timer_start(modem_loop(qmi->modem), &qmi->grace,
				 modem_delay_ns(qmi->modem, GRACE_MS), grace_over);
		return;
	}
	loop_timer_stop(&qmi->grace);
	/* For a service that comes late. */
	modem_disturbed(qmi->modem);
	for (size_t i = 0; i < CHANNEL_WDS; i++) {
		if (qmi->channels[i].state == CHANNEL_READY && !qmi->channels[i].subscribed)
			subscribe(&qmi->channels[i]);
	}
}

static void grace_over(struct loop_timer *timer)
{
	struct qmi_modem *qmi = container_of(timer, struct qmi_modem, grace);

	qmi->known.grace_over = true;
	set_up(qmi);
}

void qmi_channel_connected(struct qmi_channel *channel, bool present)
{
	channel->state = present ? CHANNEL_READY : CHANNEL_MISSING;
	if (qmi_channel_index(channel) >= CHANNEL_WDS)
		qmi_job_connected(channel);
	else
		set_up(channel->qmi);
}

void qmi_channel_receive(struct qmi_channel *channel, const struct qmi_message *message)
{
	modem_heard(channel->qmi->modem);
	qmi_trace(channel, '<', message);
	if (message->kind == QMI_RESPONSE)
		qmi_job_receive(channel, message);
	for (size_t i = 0; message->kind == QMI_INDICATION && i < ARRAY_SIZE(parts); i++) {
		const struct qmi_indication *row = parts[i]->indications;

		for (; parts[i]->service == channel->service && row && row->handle; row++) {
			if (row->message == message->id)
				row->handle(channel, message);
		}
	}
}

static int connect_link(void *state, size_t *port)
{
	struct qmi_modem *qmi = state;
	int result = qmi->link->open ? qmi->link->open(qmi) : 0;

	for (size_t i = 0; result == 0 && i < CHANNEL_WDS; i++) {
		result = qmi->link->connect(&qmi->channels[i]);
		qmi->channels[i].state = result ? CHANNEL_CLOSED : CHANNEL_CONNECTING;
	}
	return result;
}

static int qmi_open(struct modem *modem, void **state)
{
	static const uint8_t services[CHANNEL_WDS] = { QMI_DMS,	  QMI_UIM,  QMI_NAS,
						       QMI_VOICE, QMI_WMS,  QMI_PBM,
						       QMI_CAT,	  QMI_IMSA, QMI_IMS };
	const struct modem_config *config = modem_config(modem);
	const struct qmi_link *link =
		strcmp(config->ports[0], "qrtr") == 0 ? &qmi_qrtr_link : &qmi_qmux_link;

	if (modem_packets_check(modem, MODEM_PACKETS_RAW_IP | MODEM_PACKETS_ETHERNET |
					       MODEM_PACKETS_QMAP) < 0)
		return -EINVAL;

	struct qmi_modem *qmi = calloc(1, sizeof(*qmi) + link->state_size);

	if (!qmi)
		return log_fail(-ENOMEM, "out of memory");
	qmi->modem = modem;
	qmi->link = link;
	qmi->link_state = qmi + 1;
	for (size_t i = 0; i < CHANNELS; i++)
		qmi->channels[i] =
			(struct qmi_channel){ qmi, i < CHANNEL_WDS ? services[i] : QMI_WDS };
	qmi->channels[CHANNEL_WDA].service = QMI_WDA;
	qmi->channels[CHANNEL_DPM].service = QMI_DPM;
	*state = qmi;
	return 0;
}

/* The kernel's names for such nodes are cdc-wdm0 and wwan0qmi0. */
static bool claims(const char *port)
{
	char path[128], channel[64];

	/* On older Qualcomm phones, the channel's name tells QMI from AT. */
	if (text_after(port, "rpmsg") && isdigit((uint8_t)port[strlen("rpmsg")])) {
		text_format(path, sizeof(path), "/sys/class/rpmsg/%s/name", port);
		return file_read_text(AT_FDCWD, path, channel, sizeof(channel)) < 0 ||
		       strstr(channel, "_CNTL");
	}
	return strcmp(port, "qrtr") == 0 || text_after(port, "smdcntl") ||
	       text_after(port, "cdc-wdm") || (text_after(port, "wwan") && strstr(port, "qmi"));
}

static const void *operations(size_t index)
{
	return index < ARRAY_SIZE(parts) ? parts[index]->operations : NULL;
}

static const struct modem_option options[] = {
	MODEM_PACKETS_OPTION,
	{ "ims-service", "qrtr|SOCKET|off", "Where a QMI modem may ask for IMS's data call" },
	{ 0 },
};

static const struct modem_caveat caveats[] = {
	{ MODEM_SET_SCREEN, "a change of cell still wakes the host" },
	{ MODEM_SIM_IO, "no STATUS command" },
	{ MODEM_START_TOOLKIT, "not on old firmware, whose service is E0" },
	{ MODEM_GET_TIME, "known once the network has sent it" },
	{ 0 },
};

const struct modem_driver qmi_driver = {
	.name = "qmi",
	.title = "QMI",
	.claims = claims,
	.ports_max = 1,
	.traits = MODEM_DATA_ENDS_WITH_CLIENT | MODEM_SLOTS_FROM_ZERO,
	.options = options,
	.caveats = caveats,
	.open = qmi_open,
	.connect = connect_link,
	.disconnect = disconnect_all,
	.set_up = subscribed,
	.give_way = qmi_give_way,
	.operations = operations,
	.operation_size = sizeof(struct qmi_operation),
	.job_size = sizeof(struct qmi_job),
	.default_seconds = 10,
	.start = qmi_job_start,
	.transmit = qmi_job_transmit,
	.step = qmi_job_step,
	.refused = qmi_job_refused,
};
