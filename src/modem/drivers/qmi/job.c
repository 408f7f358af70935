/* Transactions: any number at once, each matched by its channel, number and message. */
#include "base/hex.h"
#include "base/log.h"
#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/faults.h"
#include "modem/drivers/qmi/qmi.h"

struct qmi_job *qmi_job_new(struct qmi_channel *channel)
{
	struct modem_job *base = modem_job_new(channel->qmi->modem);

	if (!base)
		return NULL;

	struct qmi_job *job = qmi_job_of(base);

	job->qmi = channel->qmi;
	job->channel = channel;
	return job;
}

void qmi_job_start(void *state, struct modem_job *base, const void *row)
{
	const struct qmi_operation *operation = row;
	struct qmi_job *job = qmi_job_of(base);

	job->qmi = state;
	job->channel = &job->qmi->channels[operation->channel];
	job->seconds = operation->seconds;
	if (operation->message) {
		qmi_begin(job, operation->message);
		qmi_ask(job, operation->step);
	} else {
		operation->step(job, NULL);
	}
}

void qmi_job_step(struct modem_job *base, const void *response)
{
	qmi_job_of(base)->step(qmi_job_of(base), response);
}

void qmi_job_refused(struct modem_job *base, const void *response)
{
	qmi_done(qmi_job_of(base), response);
}

void qmi_finish(struct qmi_job *job, enum modem_error error)
{
	modem_job_finish(&job->base, error);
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

static uint64_t key_of(const struct qmi_channel *channel, uint16_t transaction, uint16_t message)
{
	return (uint64_t)(qmi_channel_index(channel) + 1) << 32 | (uint32_t)transaction << 16 |
	       message;
}

/* No request has the transaction 0. */
static uint64_t connection_key(const struct qmi_channel *channel)
{
	return key_of(channel, 0, 0);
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

void qmi_job_transmit(struct modem_job *base)
{
	struct qmi_job *job = qmi_job_of(base);
	struct qmi_channel *channel = job->channel;

	if (channel->state != CHANNEL_READY) {
		qmi_finish(job, channel->state == CHANNEL_CLOSED ? MODEM_ERROR_UNAVAILABLE
								 : MODEM_ERROR_UNSUPPORTED);
		return;
	}
	put_on_link(job);
	modem_job_await(base, key_of(channel, job->transaction, job->message));
}

static void send_request(struct qmi_job *job, qmi_step step, bool tolerant)
{
	ssize_t length = qmi_builder_finish(&job->builder);

	job->step = step;
	job->length = (size_t)length;
	if (length < 0)
		qmi_finish(job, MODEM_ERROR_INVALID);
	else
		modem_job_send(&job->base, tolerant);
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

void qmi_pause(struct qmi_job *job, int milliseconds, qmi_step step)
{
	job->step = step;
	modem_job_pause(&job->base, milliseconds);
}

void qmi_connect(struct qmi_job *job, struct qmi_channel *channel, qmi_step step)
{
	job->channel = channel;
	job->step = step;
	if (job->qmi->link->connect(channel) < 0) {
		qmi_finish(job, MODEM_ERROR_FAILED);
		return;
	}
	channel->state = CHANNEL_CONNECTING;
	modem_job_await(&job->base, connection_key(channel));
}

void qmi_use(struct qmi_job *job, enum qmi_channel_index index, qmi_step step)
{
	job->channel = &job->qmi->channels[index];
	job->step = step;
	if (job->channel->state == CHANNEL_CLOSED)
		qmi_connect(job, job->channel, step);
	else if (job->channel->state == CHANNEL_CONNECTING)
		modem_job_await(&job->base, connection_key(job->channel));
	else
		step(job, NULL);
}

void qmi_job_connected(struct qmi_channel *channel)
{
	struct modem_job *base;

	while (channel->state != CHANNEL_CONNECTING &&
	       (base = modem_job_find(channel->qmi->modem, connection_key(channel))))
		modem_job_reply(base, NULL, MODEM_OK);
}

void qmi_job_receive(struct qmi_channel *channel, const struct qmi_message *response)
{
	struct modem_job *base = modem_job_find(
		channel->qmi->modem, key_of(channel, response->transaction, response->id));

	if (!base || !response->transaction)
		return;

	struct qmi_job *job = qmi_job_of(base);

	job->fault = qmi_result(response);
	if (job->fault == QMI_FAULT_INVALID_CLIENT) {
		qmi_restarted(job->qmi);
		qmi_finish(job, MODEM_ERROR_UNAVAILABLE);
	} else {
		modem_job_reply(base, response, qmi_fault_error(job->fault));
	}
}

int qmi_get_u8(const struct qmi_message *message, uint8_t type, int otherwise)
{
	struct reader in = qmi_tlv(message, type);

	return reader_left(&in) ? reader_u8(&in) : otherwise;
}

uint32_t qmi_get_u32(const struct qmi_message *message, uint8_t type)
{
	struct reader in = qmi_tlv(message, type);

	return reader_le32(&in);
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
