/* WDS: data calls. Each IP family of a call has a client of its own, and ends with it. */
#include <arpa/inet.h>

#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define START_SECONDS 150
#define STOP_SECONDS 40

/* DNS, address, gateway, MTU and family. */
#define WANTED_SETTINGS (1 << 4 | 1 << 8 | 1 << 9 | 1 << 13 | 1 << 15)

enum family {
	IPV4,
	IPV6
};

/* A job's `value` is the place of its bearer, and its `index` the family that it is at. */
static struct qmi_bearer *bearer_of(struct qmi_job *job)
{
	return &job->qmi->known.bearers[job->value];
}

static struct qmi_channel *channel_of(struct qmi_modem *qmi, int place, int family)
{
	return &qmi->channels[CHANNEL_WDS + place * QMI_FAMILIES + family];
}

static void drop_bearer(struct qmi_modem *qmi, int place)
{
	for (int family = 0; family < QMI_FAMILIES; family++)
		qmi_disconnect(channel_of(qmi, place, family));
	qmi->known.bearers[place] = (struct qmi_bearer){ 0 };
}

static void abandon(struct modem_job *job)
{
	drop_bearer(qmi_job_of(job)->qmi, job->value);
}

static void add_address(const struct qmi_message *response, int type, enum family family,
			int prefix, char *list, size_t size)
{
	static const uint8_t zeros[16];
	struct reader in = qmi_tlv(response, (uint8_t)type);
	char text[INET6_ADDRSTRLEN], address[INET6_ADDRSTRLEN + 8];
	uint8_t bytes[16] = { 0 };

	if (family == IPV4)
		put_be32(bytes, reader_le32(&in));
	else
		reader_copy(&in, bytes, sizeof(bytes));
	if (memcmp(bytes, zeros, sizeof(bytes)) == 0)
		return;
	if (type == WDS_TLV_ADDRESS_6)
		prefix = reader_u8(&in);
	inet_ntop(family == IPV4 ? AF_INET : AF_INET6, bytes, text, sizeof(text));
	text_format(address, sizeof(address), prefix ? "%s/%d" : "%s", text, prefix);
	modem_list_add(list, size, address);
}

static void start_next(struct qmi_job *job);

static void got_settings(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem_data_call *call = &bearer_of(job)->call;
	struct reader mask = qmi_tlv(response, WDS_TLV_NETMASK),
		      mtu = qmi_tlv(response, WDS_TLV_MTU);
	enum family family = (enum family)job->index++;
	int dns = family == IPV4 ? WDS_TLV_DNS : WDS_TLV_DNS_6;

	add_address(response, family == IPV4 ? WDS_TLV_ADDRESS : WDS_TLV_ADDRESS_6, family,
		    __builtin_popcount(reader_le32(&mask)), call->addresses,
		    sizeof(call->addresses));
	add_address(response, family == IPV4 ? WDS_TLV_GATEWAY : WDS_TLV_GATEWAY_6, family, 0,
		    call->gateways, sizeof(call->gateways));
	add_address(response, dns, family, 0, call->dns, sizeof(call->dns));
	add_address(response, dns + 1, family, 0, call->dns, sizeof(call->dns));
	call->mtu = call->mtu ?: reader_le16(&mtu);
	start_next(job);
}

static void started(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader handle = qmi_tlv(response, WDS_TLV_HANDLE);
	struct reader end = qmi_tlv(response, WDS_TLV_END_DETAIL);
	struct qmi_bearer *bearer = bearer_of(job);

	job->seconds = 0;
	if (!job->fault) {
		bearer->up[job->index] = true;
		bearer->handles[job->index] = reader_le32(&handle);
		qmi_begin(job, WDS_GET_SETTINGS);
		writer_le32(qmi_put(job, WDS_TLV_WANTED), WANTED_SETTINGS);
		qmi_ask(job, got_settings);
	} else if (job->fault == QMI_FAULT_CALL_FAILED || bearer->up[IPV4]) {
		int cause = reader_le16(&end) == WDS_END_3GPP ? reader_le16(&end) : 0;

		bearer->call.cause = bearer->call.cause ?: cause;
		qmi_disconnect(job->channel);
		job->index++;
		start_next(job);
	} else {
		qmi_done(job, response);
	}
}

static void start_family(struct qmi_job *job, const struct qmi_message *response)
{
	const __typeof__(job->in->data) *data = &job->in->data;

	qmi_begin(job, WDS_START);
	if (data->apn[0])
		qmi_put_text(job, WDS_TLV_APN, data->apn);
	if (data->user[0] || data->password[0]) {
		qmi_put_u8(job, WDS_TLV_AUTHENTICATION,
			   (int)(data->authentication ?: MODEM_AUTHENTICATION_EITHER));
		qmi_put_text(job, WDS_TLV_USER, data->user);
		qmi_put_text(job, WDS_TLV_PASSWORD, data->password);
	}
	qmi_put_u8(job, WDS_TLV_START_FAMILY, job->index == IPV4 ? 4 : 6);
	job->seconds = START_SECONDS;
	qmi_try(job, started);
}

static void set_family(struct qmi_job *job, const struct qmi_message *response)
{
	qmi_begin(job, WDS_SET_FAMILY);
	qmi_put_u8(job, WDS_TLV_FAMILY, job->index == IPV4 ? 4 : 6);
	qmi_try(job, start_family);
}

static void start_next(struct qmi_job *job)
{
	struct qmi_bearer *bearer = bearer_of(job);
	struct modem_data_call *call = &bearer->call;

	if (job->index <= (job->in->data.ip == MODEM_IP_V4 ? IPV4 : IPV6)) {
		qmi_connect(job, channel_of(job->qmi, job->value, job->index), set_family);
		return;
	}
	/* A call that asked for both families is good with one. */
	call->active = bearer->up[IPV4] || bearer->up[IPV6];
	call->cause = call->active ? 0 : call->cause ?: MODEM_CAUSE_OTHER;
	call->ip = !bearer->up[IPV6] ? MODEM_IP_V4 : bearer->up[IPV4] ? MODEM_IP_V4V6 : MODEM_IP_V6;
	bearer->changing = false;
	job->out->data_call = *call;
	if (!call->active)
		abandon(&job->base);
	qmi_finish(job, MODEM_OK);
}

static void start(struct qmi_job *job, const struct qmi_message *response)
{
	while (job->value < MODEM_DATA_CALLS_MAX && bearer_of(job)->in_use)
		job->value++;
	if (job->value == MODEM_DATA_CALLS_MAX) {
		qmi_finish(job, MODEM_ERROR_BUSY);
		return;
	}

	struct qmi_bearer *bearer = bearer_of(job);

	bearer->in_use = bearer->changing = true;
	bearer->call.id = job->value + 1;
	text_copy(bearer->call.interface, sizeof(bearer->call.interface),
		  modem_config(job->qmi->modem)->interface);
	job->abandon = abandon;
	job->index = job->in->data.ip == MODEM_IP_V6 ? IPV6 : IPV4;
	start_next(job);
}

static void stop_next(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_bearer *bearer = bearer_of(job);

	while (job->index < QMI_FAMILIES && !bearer->up[job->index])
		job->index++;
	if (job->index == QMI_FAMILIES) {
		abandon(&job->base);
		qmi_finish(job, MODEM_OK);
		return;
	}
	job->channel = channel_of(job->qmi, job->value, job->index);
	qmi_begin(job, WDS_STOP);
	writer_le32(qmi_put(job, WDS_TLV_HANDLE), bearer->handles[job->index++]);
	qmi_try(job, stop_next);
}

static void stop(struct qmi_job *job, const struct qmi_message *response)
{
	job->value = job->in->number - 1;
	if (job->value >= MODEM_DATA_CALLS_MAX || !bearer_of(job)->in_use) {
		/* As over AT, stopping a call that has ended is no error. */
		qmi_finish(job, MODEM_OK);
	} else if (bearer_of(job)->changing) {
		qmi_finish(job, MODEM_ERROR_BUSY);
	} else {
		bearer_of(job)->changing = true;
		job->abandon = abandon;
		stop_next(job, NULL);
	}
}

static void list(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem_data_calls *calls = &job->out->data_calls;

	for (; job->value < MODEM_DATA_CALLS_MAX; job->value++) {
		if (bearer_of(job)->call.active)
			calls->items[calls->count++] = bearer_of(job)->call;
	}
	qmi_finish(job, MODEM_OK);
}

static void status_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	int number = (int)qmi_channel_index(channel) - CHANNEL_WDS, place = number / QMI_FAMILIES;
	struct qmi_bearer *bearer = &channel->qmi->known.bearers[place];

	if (qmi_get_u8(message, WDS_TLV_STATUS, 0) != WDS_DOWN)
		return;
	bearer->up[number % QMI_FAMILIES] = false;
	if (bearer->changing || bearer->up[IPV4] || bearer->up[IPV6])
		return;
	drop_bearer(channel->qmi, place);
	modem_refresh(channel->qmi->modem, MODEM_TOPIC_DATA_CALLS);
}

static const struct qmi_operation operations[] = {
	{ MODEM_START_DATA, CHANNEL_WDS, 0, start },
	{ MODEM_STOP_DATA, CHANNEL_WDS, 0, stop, STOP_SECONDS },
	{ MODEM_GET_DATA_CALLS, CHANNEL_WDS, 0, list },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ WDS_STATUS, status_changed },
	{ 0 },
};

const struct qmi_part qmi_data_part = { QMI_WDS, operations, indications };
