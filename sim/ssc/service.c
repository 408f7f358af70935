/* QMI service 400: clients, their requests and their lookups. */
#include <stdlib.h>

#include "base/log.h"
#include "sim/ssc/phone.h"

/* The core's counter has run for a while when Linux starts, so no client may take it for its own.
 */
#define COUNTER_LEAD_NS (4321 * NS_PER_S)
#define INTERESTS_MAX 256

struct interest {
	char data_type[SSC_NAME_SIZE];
};

void event_append(struct writer *out, uint32_t id, int64_t time_ns, struct ssc_bytes payload)
{
	uint64_t ticks = ((uint64_t)MAX(time_ns + COUNTER_LEAD_NS, 0) * 12 + 312) / 625;

	ssc_append(out, SSC_EVENTS_EVENT_TAG, SSC_EVENT_FIELDS,
		   &(struct ssc_event){ id, ticks, payload });
}

static void send_built(struct sim_ssc_client *client, struct qmi_builder *builder)
{
	ssize_t length = qmi_builder_finish(builder);
	int error = length < 0 ? (int)length
			       : qmi_peer_send(client->peer, builder->out.data, (size_t)length);

	if (error)
		log_debug("cannot send to client %u: %s", (unsigned int)client->id,
			  strerror(-error));
}

void client_send(struct sim_ssc_client *client, const struct ssc_suid *sender,
		 struct ssc_bytes events)
{
	uint8_t buffer[QMI_MESSAGE_MAX], start[SSC_SUID_SIZE + 2];
	struct writer head = writer_from(start, sizeof(start)), *out;
	struct qmi_builder builder;

	ssc_encode(&head, SSC_EVENTS_FIELDS, &(struct ssc_events){ *sender });
	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_INDICATION,
			  qmi_next_transaction(&client->phone->transaction),
			  client->takes_large ? SSC_QMI_LARGE_EVENTS : SSC_QMI_SMALL_EVENTS);
	writer_le64(qmi_builder_tlv(&builder, SSC_TLV_EVENTS_CLIENT), client->id);
	out = qmi_builder_tlv(&builder, SSC_TLV_EVENTS);
	writer_le16(out, (uint16_t)(head.length + events.length));
	writer_bytes(out, start, head.length);
	writer_bytes(out, events.data, events.length);
	send_built(client, &builder);
}

void client_send_event(struct sim_ssc_client *client, const struct ssc_suid *sender, uint32_t id,
		       struct ssc_bytes payload)
{
	uint8_t buffer[CONTROL_LINE_MAX];
	struct writer event = writer_from(buffer, sizeof(buffer));

	event_append(&event, id, clock_now_ns(), payload);
	client_send(client, sender, ssc_written(&event));
}

void client_send_error(struct sim_ssc_client *client, const struct ssc_suid *sender,
		       enum ssc_error error)
{
	uint8_t buffer[SSC_NUMBER_SIZE];
	struct writer payload = writer_from(buffer, sizeof(buffer));

	ssc_encode(&payload, SSC_NUMBER_FIELDS, &(struct ssc_number){ error });
	client_send_event(client, sender, SSC_EVENT_ERROR, ssc_written(&payload));
}

/* An empty data type stands for all. */
static bool chip_matches(const struct sim_ssc_chip *chip, const char *data_type)
{
	return !*data_type || !strcmp(chip->model->data_type, data_type);
}

static void send_list(struct sim_ssc_client *client, const char *data_type)
{
	uint8_t buffer[SSC_REQUEST_MAX];
	struct writer list = writer_from(buffer, sizeof(buffer));
	const struct sim_ssc_phone *phone = client->phone;

	ssc_encode(&list, SSC_LOOKUP_RESULT_FIELDS,
		   &(struct ssc_lookup_result){ ssc_bytes_of(data_type) });
	if (!*data_type)
		ssc_append(&list, SSC_LOOKUP_RESULT_SUID_TAG, SSC_SUID_FIELDS, &ssc_lookup_suid);
	for (const struct sim_ssc_chip *chip = phone->chips; chip < phone->chips + MODEL_COUNT;
	     chip++)
		if (chip_is_present(phone, chip) && chip_matches(chip, data_type))
			ssc_append(&list, SSC_LOOKUP_RESULT_SUID_TAG, SSC_SUID_FIELDS, &chip->suid);
	client_send_event(client, &ssc_lookup_suid, SSC_EVENT_FOUND, ssc_written(&list));
}

void phone_announce(struct sim_ssc_phone *phone, const struct sim_ssc_chip *chip)
{
	bool is_registry = chip == phone->chips;
	struct sim_ssc_client *client;
	struct sim_ssc_stream *stream;

	list_for_each(client, &phone->clients, link) {
		list_for_each_safe(stream, &client->streams, link)
			if (!chip_is_present(phone, stream->chip))
				sim_ssc_stream_free(stream);
		for (size_t i = 0; i < client->interest_count; i++)
			if (is_registry || chip_matches(chip, client->interests[i].data_type))
				send_list(client, client->interests[i].data_type);
	}
}

static enum ssc_error add_interest(struct sim_ssc_client *client, const struct interest *interest)
{
	size_t count = client->interest_count;

	for (size_t i = 0; i < count; i++)
		if (!strcmp(client->interests[i].data_type, interest->data_type))
			return SSC_ERROR_NONE;

	struct interest *grown = count < INTERESTS_MAX
					 ? realloc(client->interests, (count + 1) * sizeof(*grown))
					 : NULL;

	if (!grown)
		return SSC_ERROR_POLICY;
	client->interests = grown;
	client->interests[client->interest_count++] = *interest;
	return SSC_ERROR_NONE;
}

static enum ssc_error look_up(struct sim_ssc_client *client, const struct ssc_request *request)
{
	struct ssc_lookup lookup;
	struct interest interest;

	if (request->id != SSC_LOOK_UP)
		return SSC_ERROR_BAD_TYPE;
	if (ssc_decode(request->body.payload, SSC_LOOKUP_FIELDS, &lookup) < 0)
		return SSC_ERROR_BAD_VALUE;
	send_list(client, ssc_text_copy(interest.data_type, SSC_NAME_SIZE, lookup.data_type));
	return lookup.updates ? add_interest(client, &interest) : SSC_ERROR_NONE;
}

static enum ssc_error serve_chip(struct sim_ssc_client *client, struct sim_ssc_chip *chip,
				 const struct ssc_request *request)
{
	struct sim_ssc_stream *stream = sim_ssc_stream_find(client, chip);
	uint8_t buffer[SSC_REQUEST_MAX];
	struct writer attributes = writer_from(buffer, sizeof(buffer));

	switch (request->id) {
	case SSC_GET_ATTRIBUTES:
		chip_describe(client->phone, chip, &attributes);
		client_send_event(client, &chip->suid, SSC_EVENT_ATTRIBUTES,
				  ssc_written(&attributes));
		return SSC_ERROR_NONE;
	case SSC_ENABLE_CONTINUOUS:
	case SSC_ENABLE_ON_CHANGE:
		return sim_ssc_stream_enable(client, chip, request);
	case SSC_FLUSH:
		if (!stream)
			return SSC_ERROR_UNSUPPORTED;
		sim_ssc_stream_flush(stream);
		client_send_event(client, &chip->suid, SSC_EVENT_FLUSHED, (struct ssc_bytes){ 0 });
		return SSC_ERROR_NONE;
	case SSC_DISABLE:
		sim_ssc_stream_free(stream);
		return SSC_ERROR_NONE;
	default:
		return SSC_ERROR_BAD_TYPE;
	}
}

static enum ssc_error serve(struct sim_ssc_client *client, const struct ssc_request *request)
{
	struct sim_ssc_phone *phone = client->phone;

	if (ssc_suid_equal(&request->suid, &ssc_lookup_suid))
		return look_up(client, request);
	for (struct sim_ssc_chip *chip = phone->chips; chip < phone->chips + MODEL_COUNT; chip++)
		if (ssc_suid_equal(&request->suid, &chip->suid) && chip_is_present(phone, chip))
			return serve_chip(client, chip, request);
	return SSC_ERROR_BAD_TYPE;
}

static struct sim_ssc_client *client_of(struct sim_ssc_phone *phone, struct qmi_peer *peer)
{
	struct sim_ssc_client *client = qmi_peer_data(peer);

	if (client || !(client = malloc(sizeof(*client))))
		return client;
	*client = (struct sim_ssc_client){ .phone = phone,
					   .peer = peer,
					   .id = ++phone->last_client_id };
	list_init(&client->streams);
	list_append(&phone->clients, &client->link);
	qmi_peer_set_data(peer, client);
	return client;
}

static void drop_client(struct sim_ssc_client *client)
{
	struct sim_ssc_stream *stream;

	if (!client)
		return;
	list_for_each_safe(stream, &client->streams, link)
		sim_ssc_stream_free(stream);
	list_remove(&client->link);
	free(client->interests);
	free(client);
}

static void respond(struct sim_ssc_client *client, const struct qmi_message *message,
		    enum qmi_error error)
{
	struct qmi_builder builder;
	uint8_t buffer[32];

	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_RESPONSE, message->transaction,
			  message->id);
	qmi_builder_result(&builder, (uint16_t)error);
	if (!error) {
		writer_le64(qmi_builder_tlv(&builder, SSC_TLV_RESPONSE_CLIENT), client->id);
		writer_le32(qmi_builder_tlv(&builder, SSC_TLV_RESPONSE_ERROR), SSC_ERROR_NONE);
	}
	send_built(client, &builder);
}

static void receive(void *data, struct qmi_peer *peer, const struct qmi_message *message)
{
	struct sim_ssc_client *client = client_of(data, peer);
	struct reader large = qmi_tlv(message, SSC_TLV_USE_LARGE);
	struct ssc_request request;
	struct ssc_bytes protobuf;
	enum ssc_error error;

	if (!client || message->kind != QMI_REQUEST)
		return;
	if (message->id != SSC_QMI_REQUEST) {
		respond(client, message, QMI_ERROR_UNSUPPORTED);
		return;
	}
	if (ssc_unwrap(message, &protobuf) < 0 || protobuf.length > SSC_REQUEST_MAX ||
	    ssc_decode(protobuf, SSC_REQUEST_FIELDS, &request) < 0) {
		log_limited("client fault: a malformed request");
		respond(client, message, QMI_ERROR_MALFORMED);
		return;
	}
	if (reader_ok(&large))
		client->takes_large = reader_u8(&large);
	respond(client, message, QMI_ERROR_NONE);
	if (client->phone->takes_cpu_for_asleep && request.suspend.no_wake_up &&
	    (request.id == SSC_LOOK_UP || request.id == SSC_GET_ATTRIBUTES))
		return;
	if ((error = serve(client, &request)))
		client_send_error(client, &request.suid, error);
}

static void client_left(void *data, struct qmi_peer *peer)
{
	drop_client(qmi_peer_data(peer));
}

int phone_boot(struct sim_ssc_phone *phone)
{
	static const struct qmi_server_ops ops = { receive, client_left };

	return qmi_server_open(phone->loop, &phone->endpoint, &ops, phone, &phone->server);
}

void phone_crash(struct sim_ssc_phone *phone)
{
	struct sim_ssc_client *client;

	list_for_each_safe(client, &phone->clients, link)
		drop_client(client);
	qmi_server_close(phone->server);
	phone->server = NULL;
	chip_find(phone, "pedometer")->levels[0] = 0;
}
