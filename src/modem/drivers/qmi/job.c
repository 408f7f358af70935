/* Transactions: any number at once, each matched by its channel, number and message. */
#include <stdlib.h>

#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/faults.h"
#include "modem/drivers/qmi/qmi.h"

#define DEFAULT_SECONDS 10
#define SETUP_REPEATS_MAX 2
#define SILENT_TIMEOUTS_MAX 3

struct qmi_job *qmi_job_new(struct qmi_channel *channel, struct modem_request *request)
{
	struct qmi_job *job = malloc(sizeof(*job));

	if (!job)
		return NULL;
	memset(job, 0, offsetof(struct qmi_job, buffer));
	job->qmi = channel->qmi;
	job->channel = channel;
	job->request = request;
	job->in = request ? &request->in : NULL;
	job->out = request ? &request->out : NULL;
	list_append(&job->qmi->jobs, &job->link);
	return job;
}

void qmi_finish(struct qmi_job *job, enum modem_error error)
{
	list_remove(&job->link);
	loop_timer_stop(&job->timer);
	if (error && job->abandon)
		job->abandon(job);
	if (job->request)
		modem_complete(job->request, error);
	else
		qmi_setup_finished(job->qmi, error);
	free(job);
}

/* QMI has no error of its own for a locked SIM. */
static enum modem_error explain(const struct qmi_job *job, enum modem_error error)
{
	const struct qmi_knowledge *known = &job->qmi->known;
	bool vague = error == MODEM_ERROR_BUSY || job->fault == QMI_FAULT_ACCESS_DENIED;

	if (vague && known->card.sim.state == MODEM_SIM_NEEDS_PIN)
		return MODEM_ERROR_NEEDS_PIN;
	if (vague && known->card.sim.state == MODEM_SIM_NEEDS_PUK)
		return MODEM_ERROR_NEEDS_PUK;
	return error;
}

void qmi_done(struct qmi_job *job, const struct qmi_message *response)
{
	const char *name = qmi_fault_name(job->fault);

	if (!job->request || !job->fault) {
		qmi_finish(job, MODEM_OK);
		return;
	}
	if (job->fault > 0)
		text_format(job->request->detail, sizeof(job->request->detail), "QMI error %d%s%s",
			    job->fault, name ? ", " : "", name ? name : "");
	qmi_finish(job, explain(job, qmi_fault_error(job->fault)));
}

void qmi_changed(struct qmi_job *job, const struct qmi_message *response)
{
	if (job->fault == QMI_FAULT_NO_EFFECT)
		job->fault = 0;
	qmi_done(job, response);
}

void qmi_parsed(struct qmi_job *job, const struct reader *in)
{
	qmi_finish(job, reader_ok(in) ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

void qmi_begin(struct qmi_job *job, uint16_t message)
{
	job->message = message;
	qmi_builder_start(&job->builder, job->buffer, sizeof(job->buffer), QMI_REQUEST, 0, message);
}

struct writer *qmi_put(struct qmi_job *job, uint8_t type)
{
	return qmi_builder_tlv(&job->builder, type);
}

void qmi_put_u8(struct qmi_job *job, uint8_t type, int value)
{
	writer_u8(qmi_put(job, type), (uint8_t)value);
}

void qmi_put_text(struct qmi_job *job, uint8_t type, const char *text)
{
	writer_bytes(qmi_put(job, type), text, strlen(text));
}

void qmi_trace(const struct qmi_channel *channel, char direction, const struct qmi_message *message)
{
	char hex[2 * 512 + 1] = "";

	if (!log_enabled(LOG_LEVEL_DEBUG))
		return;
	if (modem_config(channel->qmi->modem)->log_private)
		hex_encode(message->tlvs.at, MIN(message->tlvs.left, sizeof(hex) / 2), hex, false);
	log_debug("QMI %c service %d, message 0x%02X, transaction %d %s", direction,
		  channel->service, message->id, message->transaction, hex);
}

static void timed_out(struct loop_timer *timer);

static void wait_for_modem(struct qmi_job *job)
{
	struct modem *modem = job->qmi->modem;
	int seconds = job->seconds ? job->seconds : DEFAULT_SECONDS;

	job->sent_ns = clock_now_ns();
	loop_timer_start(modem_loop(modem), &job->timer, modem_delay_ns(modem, 1000 * seconds),
			 timed_out);
}

static void put_on_link(struct qmi_job *job)
{
	struct qmi_channel *channel = job->channel;

	job->transaction = qmi_next_transaction(&channel->transaction);
	put_le16(job->buffer + 1, job->transaction);
	qmi_trace(channel, '>',
		  &(struct qmi_message){ QMI_REQUEST, job->transaction, job->message,
					 reader_from(job->buffer + QMI_HEADER_SIZE,
						     job->length - QMI_HEADER_SIZE) });
	job->qmi->link->send(channel, job->buffer, job->length);
}

static void transmit(struct qmi_job *job)
{
	struct qmi_channel *channel = job->channel;

	if (channel->state != CHANNEL_READY) {
		qmi_finish(job, channel->state == CHANNEL_CLOSED ? MODEM_ERROR_UNAVAILABLE
								 : MODEM_ERROR_UNSUPPORTED);
		return;
	}
	wait_for_modem(job);
	put_on_link(job);
}

static void timed_out(struct loop_timer *timer)
{
	struct qmi_job *job = container_of(timer, struct qmi_job, timer);
	struct qmi_knowledge *known = &job->qmi->known;

	/* Requests that were lost together count once. */
	if (job->sent_ns >= known->last_timeout_ns) {
		known->last_timeout_ns = clock_now_ns();
		if (++known->timeouts >= SILENT_TIMEOUTS_MAX)
			qmi_fail(job->qmi, "it does not answer");
	}
	qmi_disturbed(job->qmi);
	/* A setup only asks and subscribes, which may be done twice. */
	if (!job->request && job->repeats++ < SETUP_REPEATS_MAX)
		transmit(job);
	else
		qmi_finish(job, MODEM_ERROR_TIMEOUT);
}

static void send_request(struct qmi_job *job, qmi_step step, bool tolerant)
{
	ssize_t length = qmi_builder_finish(&job->builder);

	job->step = step;
	job->tolerant = tolerant;
	job->length = (size_t)length;
	job->repeats = 0;
	if (length < 0)
		qmi_finish(job, MODEM_ERROR_INVALID);
	else
		transmit(job);
}

void qmi_ask(struct qmi_job *job, qmi_step step)
{
	send_request(job, step, false);
}

void qmi_try(struct qmi_job *job, qmi_step step)
{
	send_request(job, step, true);
}

void qmi_notify(struct qmi_job *job, enum modem_error error)
{
	job->length = (size_t)qmi_builder_finish(&job->builder);
	put_on_link(job);
	qmi_finish(job, error);
}

static void pause_over(struct loop_timer *timer)
{
	struct qmi_job *job = container_of(timer, struct qmi_job, timer);

	job->step(job, NULL);
}

void qmi_pause(struct qmi_job *job, int milliseconds, qmi_step step)
{
	struct modem *modem = job->qmi->modem;

	job->step = step;
	loop_timer_start(modem_loop(modem), &job->timer, modem_delay_ns(modem, milliseconds),
			 pause_over);
}

void qmi_connect(struct qmi_job *job, struct qmi_channel *channel, qmi_step step)
{
	job->channel = channel;
	job->step = step;
	job->connecting = true;
	if (job->qmi->link->connect(channel) < 0) {
		qmi_finish(job, MODEM_ERROR_FAILED);
		return;
	}
	channel->state = CHANNEL_CONNECTING;
	wait_for_modem(job);
}

void qmi_job_connected(struct qmi_channel *channel)
{
	struct qmi_job *job;

	list_for_each(job, &channel->qmi->jobs, link) {
		if (job->channel == channel && job->connecting) {
			job->connecting = false;
			loop_timer_stop(&job->timer);
			job->step(job, NULL);
			return;
		}
	}
}

void qmi_job_receive(struct qmi_channel *channel, const struct qmi_message *response)
{
	struct qmi_job *job;

	list_for_each(job, &channel->qmi->jobs, link) {
		if (job->channel != channel || !job->transaction ||
		    job->transaction != response->transaction || job->message != response->id)
			continue;
		loop_timer_stop(&job->timer);
		job->transaction = 0;
		job->fault = qmi_result(response);
		if (job->fault == QMI_FAULT_INVALID_CLIENT) {
			qmi_restarted(job->qmi);
			qmi_finish(job, MODEM_ERROR_UNAVAILABLE);
		} else if (!job->fault || job->tolerant) {
			job->step(job, response);
		} else {
			qmi_done(job, response);
		}
		return;
	}
}

int qmi_get_u8(const struct qmi_message *message, uint8_t type, int otherwise)
{
	struct reader in = qmi_tlv(message, type);

	return reader_left(&in) ? reader_u8(&in) : otherwise;
}

void qmi_read_text(struct reader *in, char *out, size_t size)
{
	struct reader text = reader_slice(in, reader_u8(in));

	modem_text_from_bytes(out, size, text.at, text.left);
}

bool qmi_get_text(const struct qmi_message *message, uint8_t type, char *out, size_t size)
{
	struct reader text = qmi_tlv(message, type);

	modem_text_from_bytes(out, size, text.at, text.left);
	return *out;
}
