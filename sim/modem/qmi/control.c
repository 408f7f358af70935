#include "sim/modem/qmi/qmi.h"

enum {
	SET_INSTANCE = 0x20,
	GET_VERSIONS = 0x21,
	SET_DATA_FORMAT = 0x26,
	TLV_LINK_PROTOCOL = 0x10,
};

struct sim_qmi_subscriber *sim_qmi_control_find_client(struct sim_qmi_face *face,
						       const struct sim_qmi_recipient *wanted)
{
	for (size_t i = 0; i < SUBSCRIBERS_MAX; i++) {
		const struct sim_qmi_recipient *each = &face->subscribers[i].recipient;

		if (each->port == wanted->port && each->service == wanted->service &&
		    each->client == wanted->client)
			return &face->subscribers[i];
	}
	return NULL;
}

static int set_instance(struct sim_qmi_exchange *exchange)
{
	writer_le16(sim_qmi_add_tlv(exchange, 1), reader_u8(&exchange->in));
	return 0;
}

static int set_data_format(struct sim_qmi_exchange *exchange)
{
	struct reader in = qmi_tlv(exchange->request, TLV_LINK_PROTOCOL);

	writer_le16(sim_qmi_add_tlv(exchange, TLV_LINK_PROTOCOL), reader_le16(&in));
	return 0;
}

static void write_version(struct writer *out, const struct sim_qmi_service *service)
{
	writer_u8(out, service->number);
	writer_le16(out, service->major);
	writer_le16(out, service->minor);
}

static int get_versions(struct sim_qmi_exchange *exchange)
{
	struct writer *out = sim_qmi_add_tlv(exchange, 1);

	writer_u8(out, SERVICES + 1);
	write_version(out, &sim_qmi_control_service);
	for (size_t i = 0; i < SERVICES; i++)
		write_version(out, sim_qmi_face_services[i]);
	return 0;
}

static int name_client(struct sim_qmi_exchange *exchange, const struct sim_qmi_recipient *client)
{
	writer_bytes(sim_qmi_add_tlv(exchange, 1), (uint8_t[]){ client->service, client->client },
		     2);
	return 0;
}

static int allocate_client(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_recipient client = { .port = exchange->subscriber->recipient.port,
					    .service = reader_u8(&exchange->in),
					    .client = 1 };

	while (sim_qmi_control_find_client(exchange->face, &client))
		client.client++;
	for (size_t i = 0; i < SERVICES; i++) {
		if (sim_qmi_face_services[i]->number != client.service)
			continue;
		if (!sim_qmi_subscriber_new(exchange->face, sim_qmi_face_services[i], client))
			return ERROR_NO_CLIENT_IDS;
		return name_client(exchange, &client);
	}
	return ERROR_INVALID_SERVICE;
}

static int release_client(struct sim_qmi_exchange *exchange)
{
	struct sim_qmi_recipient client = { .port = exchange->subscriber->recipient.port };

	client.service = reader_u8(&exchange->in);
	client.client = reader_u8(&exchange->in);

	struct sim_qmi_subscriber *subscriber =
		sim_qmi_control_find_client(exchange->face, &client);

	if (!subscriber)
		return QMI_FAULT_INVALID_CLIENT;
	sim_qmi_subscriber_free(subscriber);
	return name_client(exchange, &client);
}

static int release_all(struct sim_qmi_exchange *exchange)
{
	sim_qmi_link_release_port(exchange->face, exchange->subscriber->recipient.port);
	return 0;
}

static const struct sim_qmi_handler handlers[] = {
	{ SET_INSTANCE, set_instance, 1 },
	{ GET_VERSIONS, get_versions },
	{ SET_DATA_FORMAT, set_data_format, 1 },
	{ QMUX_ALLOCATE, allocate_client, 1 },
	{ QMUX_RELEASE, release_client, 2 },
	{ QMUX_SYNC, release_all },
	{ 0 },
};

const struct sim_qmi_service sim_qmi_control_service = { 0, 1, 5, .handlers = handlers };
