/* Gets a client of each service, sets them up, and starts over when the modem goes away. */
#include <errno.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/drivers/qmi/qmi.h"

/* Services come one by one while a modem boots, and some modems have no voice or SMS at all. */
#define GRACE_MS 1000
#define DISTURBANCE_MS 1000

static const struct qmi_part *const parts[] = {
	&qmi_device_part, &qmi_card_part,    &qmi_sim_part,	&qmi_network_part,
	&qmi_call_part,	  &qmi_service_part, &qmi_message_part, &qmi_data_part,
};

static void connect_link(struct port_wait *wait);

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

static void disconnect_all(struct qmi_modem *qmi)
{
	struct qmi_job *job;

	qmi->known.setting_up = false;
	while ((job = list_first(&qmi->jobs, struct qmi_job, link)))
		qmi_finish(job, MODEM_ERROR_UNAVAILABLE);
	for (size_t i = 0; i < CHANNELS; i++)
		qmi_disconnect(&qmi->channels[i]);
	if (qmi->link->close)
		qmi->link->close(qmi);
	loop_task_cancel(&qmi->teardown);
	loop_timer_stop(&qmi->grace);
	loop_timer_stop(&qmi->disturbance);
	qmi->known = (struct qmi_knowledge){ 0 };
}

static void tear_down(struct loop_task *task)
{
	struct qmi_modem *qmi = container_of(task, struct qmi_modem, teardown);

	disconnect_all(qmi);
	modem_report_down(qmi->modem, "no modem on %s: %s", port_name(qmi), qmi->failure);
	port_wait_start(&qmi->wait, qmi->modem, port_name(qmi), connect_link);
}

void qmi_fail(struct qmi_modem *qmi, const char *cause)
{
	if (!list_linked(&qmi->teardown.link))
		text_copy(qmi->failure, sizeof(qmi->failure), cause);
	loop_task_queue(modem_loop(qmi->modem), &qmi->teardown, tear_down);
}

void qmi_restarted(struct qmi_modem *qmi)
{
	qmi->known.clients_lost = true;
	qmi_fail(qmi, "it has restarted");
}

static void catch_up(struct loop_timer *timer)
{
	struct qmi_modem *qmi = container_of(timer, struct qmi_modem, disturbance);

	modem_sms_check(qmi->modem);
	modem_refresh(qmi->modem, MODEM_TOPIC_CALLS);
}

void qmi_disturbed(struct qmi_modem *qmi)
{
	if (qmi->known.up && !loop_timer_active(&qmi->disturbance))
		loop_timer_start(modem_loop(qmi->modem), &qmi->disturbance,
				 modem_delay_ns(qmi->modem, DISTURBANCE_MS), catch_up);
}

void qmi_setup_finished(struct qmi_modem *qmi, enum modem_error error)
{
	if (!qmi->known.setting_up)
		return;
	if (error)
		qmi_fail(qmi, "it cannot be set up");
	if (--qmi->known.setup_jobs || qmi->known.up || list_linked(&qmi->teardown.link))
		return;
	qmi->known.up = true;
	qmi->wait.attempts = 0;
	modem_report_up(qmi->modem, qmi->known.radio);
}

static void subscribe(struct qmi_channel *channel)
{
	channel->subscribed = true;
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		if (parts[i]->service != channel->service || !parts[i]->subscribe)
			continue;

		struct qmi_job *job = qmi_job_new(channel, NULL);

		if (!job) {
			qmi_fail(channel->qmi, "out of memory");
			return;
		}
		channel->qmi->known.setup_jobs++;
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
		complete = complete && state == CHANNEL_READY;
	}
	if (!qmi->known.up)
		modem_report_starting(qmi->modem);
	if (!complete && !qmi->known.grace_over) {
		loop_timer_start(modem_loop(qmi->modem), &qmi->grace,
				 modem_delay_ns(qmi->modem, GRACE_MS), grace_over);
		return;
	}
	loop_timer_stop(&qmi->grace);
	qmi->known.setting_up = true;
	/* For a service that comes late. */
	qmi_disturbed(qmi);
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
	if (channel->service == QMI_WDS)
		qmi_job_connected(channel);
	else
		set_up(channel->qmi);
}

void qmi_channel_receive(struct qmi_channel *channel, const struct qmi_message *message)
{
	channel->qmi->known.timeouts = 0;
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

static void connect_link(struct port_wait *wait)
{
	struct qmi_modem *qmi = container_of(wait, struct qmi_modem, wait);
	int result = qmi->link->open ? qmi->link->open(qmi) : 0;

	for (size_t i = 0; result == 0 && i < CHANNEL_WDS; i++) {
		result = qmi->link->connect(&qmi->channels[i]);
		qmi->channels[i].state = result ? CHANNEL_CLOSED : CHANNEL_CONNECTING;
	}
	if (result == 0) {
		modem_report_starting(qmi->modem);
		return;
	}
	disconnect_all(qmi);
	modem_report_down(qmi->modem, "cannot open %s: %s", port_name(qmi), port_strerror(result));
	port_wait_start(wait, qmi->modem, port_name(qmi), connect_link);
}

static int qmi_open(struct modem *modem, void **state)
{
	static const uint8_t services[CHANNEL_WDS] = { QMI_DMS, QMI_UIM, QMI_NAS, QMI_VOICE,
						       QMI_WMS };
	const struct modem_config *config = modem_config(modem);

	if (config->ports[1] || config->multiplex)
		return log_fail(-EINVAL, "QMI takes one port, and no multiplexing");
	if (port_check_name(config->ports[0]) < 0)
		return -EINVAL;

	const struct qmi_link *link =
		strcmp(config->ports[0], "qrtr") == 0 ? &qmi_qrtr_link : &qmi_qmux_link;
	struct qmi_modem *qmi = calloc(1, sizeof(*qmi) + link->state_size);

	if (!qmi)
		return log_fail(-ENOMEM, "out of memory");
	qmi->modem = modem;
	qmi->link = link;
	qmi->link_state = qmi + 1;
	list_init(&qmi->jobs);
	for (size_t i = 0; i < CHANNELS; i++)
		qmi->channels[i] =
			(struct qmi_channel){ qmi, i < CHANNEL_WDS ? services[i] : QMI_WDS };
	*state = qmi;
	connect_link(&qmi->wait);
	return 0;
}

static void qmi_close(void *state)
{
	struct qmi_modem *qmi = state;

	disconnect_all(qmi);
	port_wait_stop(&qmi->wait);
	free(qmi);
}

static const struct qmi_operation *find_operation(enum modem_request_kind kind)
{
	for (size_t i = 0; i < ARRAY_SIZE(parts); i++) {
		for (const struct qmi_operation *row = parts[i]->operations; row->step; row++) {
			if (row->kind == kind)
				return row;
		}
	}
	return NULL;
}

static void qmi_submit(void *state, struct modem_request *request)
{
	struct qmi_modem *qmi = state;
	const struct qmi_operation *row = find_operation(request->kind);
	struct qmi_job *job = row ? qmi_job_new(&qmi->channels[row->channel], request) : NULL;

	if (!job) {
		modem_complete(request, row ? MODEM_ERROR_BUSY : MODEM_ERROR_UNSUPPORTED);
		return;
	}
	job->seconds = row->seconds;
	if (row->message) {
		qmi_begin(job, row->message);
		qmi_ask(job, row->step);
	} else {
		row->step(job, NULL);
	}
}

/* Transactions run side by side, so an emergency call has nothing more to clear away. */
static void give_way(void *state, bool emergency)
{
	qmi_give_way(state);
}

const struct modem_driver qmi_driver = { qmi_open, qmi_close, qmi_submit, give_way };
