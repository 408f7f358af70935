/* WDS: data calls. Each IP family of a call has a client of its own, and ends with it. */
#include "base/text.h"
#include "modem/drivers/qmi/qmi.h"
#include "modem/net/address.h"

#define START_SECONDS 150
#define STOP_SECONDS 40
#define TURN_MS 20

/* The modem's own causes for a family that is not allowed, and those of 24.008. */
#define END_NO_IPV4 208
#define END_NO_IPV6 210
#define CAUSE_ONLY_IPV4 50
#define CAUSE_ONLY_IPV6 51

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
	qmi_ims_data_call_ended(qmi, place + 1);
}

static void abandon(struct modem_job *job)
{
	drop_bearer(qmi_job_of(job)->qmi, job->value);
}

static void abandon_format(struct modem_job *job)
{
	qmi_job_of(job)->qmi->known.format.changing = false;
}

static struct net_address get_address(const struct qmi_message *response, int type,
				      enum family family)
{
	struct net_address address = { family == IPV4 ? AF_INET : AF_INET6 };
	struct reader in = qmi_tlv(response, (uint8_t)type);

	if (family == IPV4)
		put_be32(address.bytes, reader_le32(&in));
	else
		reader_copy(&in, address.bytes, sizeof(address.bytes));
	if (type == WDS_TLV_ADDRESS_6)
		address.prefix = reader_u8(&in);
	return address;
}

static void take_settings(const struct qmi_message *response, enum family family,
			  struct modem_data_call *call)
{
	bool four = family == IPV4;
	struct reader mask = qmi_tlv(response, WDS_TLV_NETMASK),
		      mtu = qmi_tlv(response, WDS_TLV_MTU);
	struct net_address address =
		get_address(response, four ? WDS_TLV_ADDRESS : WDS_TLV_ADDRESS_6, family);

	if (four)
		address.prefix = __builtin_popcount(reader_le32(&mask));
	NET_ADDRESS_ADD(call->addresses, &address);
	address = get_address(response, four ? WDS_TLV_GATEWAY : WDS_TLV_GATEWAY_6, family);
	NET_ADDRESS_ADD(call->gateways, &address);
	for (int i = 0; i < 2; i++) {
		address = get_address(response, (four ? WDS_TLV_DNS : WDS_TLV_DNS_6) + i, family);
		NET_ADDRESS_ADD(call->dns, &address);
	}
	call->mtu = call->mtu ?: reader_le16(&mtu);
}

static void begin_settings(struct qmi_job *job)
{
	qmi_begin(job, WDS_GET_SETTINGS);
	writer_le32(qmi_put(job, WDS_TLV_WANTED), WANTED_SETTINGS);
}

static void start_next(struct qmi_job *job);

static void got_settings(struct qmi_job *job, const struct qmi_message *response)
{
	take_settings(response, (enum family)job->index++, &bearer_of(job)->call);
	start_next(job);
}

static void ask_settings(struct qmi_job *job, const struct qmi_message *response)
{
	begin_settings(job);
	qmi_ask(job, got_settings);
}

static int cause_of(const struct qmi_message *response)
{
	struct reader end = qmi_tlv(response, WDS_TLV_END_DETAIL);
	int kind = reader_le16(&end), cause = reader_le16(&end);

	if (kind == WDS_END_INTERNAL && (cause == END_NO_IPV4 || cause == END_NO_IPV6))
		return cause == END_NO_IPV4 ? CAUSE_ONLY_IPV6 : CAUSE_ONLY_IPV4;
	return kind == WDS_END_3GPP ? cause : 0;
}

static void started(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader handle = qmi_tlv(response, WDS_TLV_HANDLE);
	struct qmi_bearer *bearer = bearer_of(job);

	job->seconds = 0;
	if (!job->fault) {
		bearer->up[job->index] = true;
		bearer->handles[job->index] = reader_le32(&handle);
		qmi_begin(job, WDS_SUBSCRIBE);
		qmi_put_u8(job, WDS_TLV_SETTINGS_EVENTS, true);
		qmi_try(job, ask_settings);
	} else if (job->fault == QMI_FAULT_CALL_FAILED || bearer->up[IPV4]) {
		bearer->call.cause = bearer->call.cause ?: cause_of(response);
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
	if (data->profile)
		qmi_put_u8(job, WDS_TLV_START_PROFILE, data->profile);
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

/* Ties the client to the link that is to carry its packets. */
static void bind_client(struct qmi_job *job, const struct qmi_message *response)
{
	if (bearer_of(job)->call.link == MODEM_LINK_QMAP) {
		qmi_begin(job, WDS_BIND_MUX);
		writer_le32(qmi_put(job, WDS_TLV_MUX_CLIENT), 1);
		qmi_put_u8(job, WDS_TLV_MUX_ID, bearer_of(job)->call.id);
		qmi_put_endpoint(job, WDS_TLV_MUX_ENDPOINT);
		qmi_ask(job, set_family);
	} else if (job->qmi->known.format.device->kind == NET_BAM_DMUX) {
		qmi_begin(job, WDS_BIND_PORT);
		writer_le16(qmi_put(job, 1), (uint16_t)(WDS_FIRST_BAM_PORT + job->value));
		/* Old firmware lacks the request, and then has only the first port. */
		(job->value ? qmi_ask : qmi_try)(job, set_family);
	} else {
		set_family(job, NULL);
	}
}

static void start_next(struct qmi_job *job)
{
	struct qmi_bearer *bearer = bearer_of(job);
	struct modem_data_call *call = &bearer->call;

	if (job->index <= (job->in->data.ip == MODEM_IP_V4 ? IPV4 : IPV6)) {
		qmi_connect(job, channel_of(job->qmi, job->value, job->index), bind_client);
		return;
	}
	/* A call that asked for both families is good with one. */
	call->active = bearer->up[IPV4] || bearer->up[IPV6];
	call->cause = call->active ? 0 : call->cause ?: MODEM_CAUSE_OTHER;
	call->ip = !bearer->up[IPV6] ? MODEM_IP_V4 : bearer->up[IPV4] ? MODEM_IP_V4V6 : MODEM_IP_V6;
	bearer->changing = false;
	job->out->data_call = *call;
	if (bearer->for_modem)
		job->out->data_call.link = MODEM_LINK_NONE;
	if (!call->active)
		abandon(&job->base);
	qmi_finish(job, MODEM_OK);
}

static enum modem_link link_for(const struct qmi_format *format)
{
	if (!format->device->kind)
		return MODEM_LINK_NONE;
	if (format->device->multiplexed)
		return MODEM_LINK_QMAP;
	/* In Ethernet, some firmware forwards nothing until it has seen DHCP. */
	return format->device->kind == NET_QMI_WWAN && !format->raw_ip ? MODEM_LINK_DHCP_OR_STATIC
								       : MODEM_LINK_STATIC;
}

void qmi_start_families(struct qmi_job *job)
{
	struct qmi_format *format = &job->qmi->known.format;
	const struct net_device *device = format->device;
	enum modem_link link = link_for(format);

	while (job->value < MODEM_DATA_CALLS_MAX && bearer_of(job)->in_use)
		job->value++;
	if (job->value == MODEM_DATA_CALLS_MAX) {
		qmi_finish(job, MODEM_ERROR_BUSY);
		return;
	}
	if (job->value && link && link != MODEM_LINK_QMAP && !device->ports[job->value][0]) {
		modem_job_fail(&job->base, MODEM_ERROR_BUSY,
			       "%s carries one data call; more need --packets qmap", device->name);
		return;
	}

	struct qmi_bearer *bearer = bearer_of(job);
	const char *name = device->ports[job->value][0] ? device->ports[job->value] : device->name;

	bearer->in_use = bearer->changing = true;
	bearer->call.id = job->value + 1;
	bearer->for_modem = job->in->data.for_modem;
	bearer->call.link = link;
	text_copy(bearer->call.interface, sizeof(bearer->call.interface),
		  link ? name : modem_config(job->modem)->interface);
	format->changing = false;
	job->abandon = abandon;
	job->index = job->in->data.ip == MODEM_IP_V6 ? IPV6 : IPV4;
	start_next(job);
}

static void start(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_format *format = &job->qmi->known.format;
	struct net_device *device;

	if (format->changing) {
		qmi_pause(job, TURN_MS, start);
	} else if ((device = modem_net_claim(&job->base))) {
		format->device = device;
		format->changing = true;
		job->abandon = abandon_format;
		qmi_agree_on_format(job);
	}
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

static void reread(struct qmi_job *job, const struct qmi_message *response);

static void list(struct qmi_job *job, const struct qmi_message *response)
{
	struct modem_data_calls *calls = &job->out->data_calls;

	for (job->value = 0; job->value < MODEM_DATA_CALLS_MAX; job->value++) {
		struct qmi_bearer *bearer = bearer_of(job);

		if (bearer->stale && !bearer->changing) {
			bearer->stale = false;
			bearer->reread =
				(struct modem_data_call){ bearer->call.id, .active = true };
			job->index = IPV4;
			reread(job, NULL);
			return;
		}
	}
	for (job->value = 0; job->value < MODEM_DATA_CALLS_MAX; job->value++) {
		if (bearer_of(job)->call.active && !bearer_of(job)->for_modem)
			calls->items[calls->count++] = bearer_of(job)->call;
	}
	qmi_finish(job, MODEM_OK);
}

static void reread(struct qmi_job *job, const struct qmi_message *response)
{
	struct qmi_bearer *bearer = bearer_of(job);
	struct modem_data_call *call = &bearer->reread;

	if (response && !job->fault)
		take_settings(response, (enum family)job->index, call);
	job->index += response != NULL;
	while (job->index < QMI_FAMILIES && !bearer->up[job->index])
		job->index++;
	if (job->index < QMI_FAMILIES) {
		job->channel = channel_of(job->qmi, job->value, job->index);
		begin_settings(job);
		qmi_try(job, reread);
		return;
	}
	if (call->active && call->addresses[0]) {
		call->link = bearer->call.link;
		memcpy(call->interface, bearer->call.interface, sizeof(call->interface));
		net_note_families(call);
		bearer->call = *call;
	}
	list(job, NULL);
}

static void call_changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	int number = (int)qmi_channel_index(channel) - CHANNEL_WDS, place = number / QMI_FAMILIES;
	struct reader status = qmi_tlv(message, WDS_TLV_STATUS);
	bool is_status = message->id == WDS_STATUS;
	bool down = is_status && reader_u8(&status) == WDS_DOWN;

	if (number < 0 || place >= MODEM_DATA_CALLS_MAX ||
	    (is_status && !down && !reader_u8(&status)))
		return;

	struct qmi_bearer *bearer = &channel->qmi->known.bearers[place];

	if (down)
		bearer->up[number % QMI_FAMILIES] = false;
	if (bearer->changing)
		return;
	bearer->stale = true;
	if (!bearer->up[IPV4] && !bearer->up[IPV6])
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
	{ WDS_STATUS, call_changed },
	{ WDS_SETTINGS_CHANGED, call_changed },
	{ 0 },
};

const struct qmi_part qmi_data_part = { QMI_WDS, operations, indications };
