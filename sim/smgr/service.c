/* The manager's service: its clients, and the answers to their requests. */
#include "base/cleanup.h"
#include "base/log.h"
#include "sim/smgr/phone.h"

#define RESPONSE_MAX 1024
#define QMI_ERROR_MISSING_ARGUMENT 0x11
#define ERROR_BAD_PARAMETER 5

void sim_smgr_send(struct sim_smgr_client *client, struct qmi_builder *builder)
{
	ssize_t length = qmi_builder_finish(builder);

	if (length > 0)
		qmi_peer_send(client->peer, builder->out.data, (size_t)length);
}

static void write_result(const struct sim_smgr_phone *phone, struct qmi_builder *builder,
			 uint8_t error)
{
	if (phone->long_results)
		qmi_builder_result(builder, error);
	else
		writer_bytes(qmi_builder_tlv(builder, QMI_TLV_RESULT),
			     (const uint8_t[]){ error > 0, error }, 2);
}

static void write_text(struct writer *out, const char *text)
{
	writer_u8(out, (uint8_t)strlen(text));
	writer_bytes(out, text, strlen(text));
}

static void write_list(const struct sim_smgr_phone *phone, struct qmi_builder *builder)
{
	write_result(phone, builder, 0);

	struct writer *out = qmi_builder_tlv(builder, SMGR_TLV_ENTRIES);
	uint8_t *count = writer_reserve(out, 1);
	int previous = -1;

	*count = 0;
	for (size_t i = 0; i < SIM_SMGR_CHIPS; i++) {
		if (!phone->fitted[i] || sim_smgr_chips[i].sensor == previous)
			continue;
		previous = sim_smgr_chips[i].sensor;
		writer_u8(out, sim_smgr_chips[i].sensor);
		write_text(out, sim_smgr_chips[i].kind);
		++*count;
	}
}

static void write_description(struct writer *out, const struct sim_smgr_chip *chip)
{
	writer_u8(out, chip->sensor);
	writer_u8(out, chip->data_type);
	write_text(out, chip->name);
	write_text(out, chip->vendor);
	writer_le32(out, 1);
	writer_le16(out, chip->max_rate_hz);
	writer_le16(out, 1);
	writer_le16(out, chip->current_ua);
	writer_le32(out, (uint32_t)llround(chip->range * SMGR_ONE));
	writer_le32(out, (uint32_t)llround(chip->resolution * SMGR_ONE));
}

static void write_rates(struct writer *out, const struct sim_smgr_chip *chip)
{
	uint8_t count = 0;

	while (chip->rates_hz[count])
		count++;
	writer_u8(out, count);
	for (size_t i = 0; i < count; i++)
		writer_le16(out, chip->rates_hz[i]);
}

static void write_unknown(struct writer *out, const struct sim_smgr_chip *chip)
{
	writer_le32(out, 0);
}

static void write_descriptions(const struct sim_smgr_phone *phone, struct qmi_builder *builder,
			       uint8_t sensor)
{
	static const struct {
		uint8_t type;
		void (*write)(struct writer *out, const struct sim_smgr_chip *chip);
	} tlvs[] = { { SMGR_TLV_ENTRIES, write_description },
		     { 0x10, write_unknown },
		     { SMGR_TLV_RATES, write_rates } };
	const struct sim_smgr_chip *chips[SIM_SMGR_CHIPS];
	uint8_t count = 0;

	for (size_t i = 0; i < SIM_SMGR_CHIPS; i++)
		if (phone->fitted[i] && sim_smgr_chips[i].sensor == sensor)
			chips[count++] = &sim_smgr_chips[i];
	write_result(phone, builder, count ? 0 : ERROR_BAD_PARAMETER);
	for (size_t tlv = 0; count && tlv < ARRAY_SIZE(tlvs); tlv++) {
		struct writer *out = qmi_builder_tlv(builder, tlvs[tlv].type);

		writer_u8(out, count);
		for (size_t i = 0; i < count; i++)
			tlvs[tlv].write(out, chips[i]);
	}
}

static void answer(struct sim_smgr_client *client, const struct qmi_message *message,
		   struct qmi_builder *builder)
{
	struct reader subject = qmi_tlv(message, SMGR_TLV_SUBJECT);
	struct smgr_report_request request;

	if (message->id == SMGR_LIST) {
		write_list(client->phone, builder);
	} else if (message->id == SMGR_DESCRIBE && subject.left == 1) {
		write_descriptions(client->phone, builder, reader_u8(&subject));
	} else if (message->id == SMGR_REPORT && !smgr_parse_report_request(message, &request)) {
		write_result(client->phone, builder, sim_smgr_report_request(client, &request));
		writer_u8(qmi_builder_tlv(builder, SMGR_TLV_REPORT_ID), request.report);
		writer_u8(qmi_builder_tlv(builder, SMGR_TLV_ACKNOWLEDGEMENT), 0);
	} else {
		qmi_builder_result(builder, QMI_ERROR_MISSING_ARGUMENT);
	}
}

static void receive(void *data, struct qmi_peer *peer, const struct qmi_message *message)
{
	struct sim_smgr_phone *phone = data;
	struct sim_smgr_client *client = qmi_peer_data(peer);
	uint8_t buffer[RESPONSE_MAX];
	struct qmi_builder builder;

	if (!client && (client = calloc(1, sizeof(*client)))) {
		client->phone = phone;
		client->peer = peer;
		list_append(&phone->clients, &client->link);
		qmi_peer_set_data(peer, client);
	}
	if (!client || message->kind != QMI_REQUEST)
		return;
	if (client->is_ignored || phone->loses_next_request) {
		phone->loses_next_request = false;
		return;
	}
	qmi_builder_start(&builder, buffer, sizeof(buffer), QMI_RESPONSE, message->transaction,
			  message->id);
	answer(client, message, &builder);
	sim_smgr_send(client, &builder);
}

static void forget_client(struct sim_smgr_client *client)
{
	sim_smgr_reports_end(client);
	list_remove(&client->link);
	free(client);
}

static void client_left(void *data, struct qmi_peer *peer)
{
	if (qmi_peer_data(peer))
		forget_client(qmi_peer_data(peer));
}

int sim_smgr_announce(struct sim_smgr_phone *phone)
{
	static const struct qmi_server_ops ops = { receive, client_left };

	phone->boots++;
	return qmi_server_open(phone->loop, &phone->endpoint, &ops, phone, &phone->server);
}

void sim_smgr_withdraw(struct sim_smgr_phone *phone)
{
	struct sim_smgr_client *client;

	list_for_each_safe(client, &phone->clients, link)
		forget_client(client);
	qmi_server_close(take_pointer(phone->server));
}
