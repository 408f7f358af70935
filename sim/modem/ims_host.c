#include <errno.h>

#include "base/text.h"
#include "modem/drivers/qmi/service_numbers.h"
#include "sim/modem/simulator.h"

#define PROFILE 2
#define INSTANCE 7

static void set_address(struct sim_modem *simulator, struct reader text)
{
	struct sim_ims *ims = &simulator->baseband.ims;

	text_format(ims->address, sizeof(ims->address), "%.*s", (int)text.left,
		    text.left ? (const char *)text.at : "");
	ims_update(&simulator->baseband);
}

void sim_ims_host_update(struct sim_modem *simulator)
{
	const struct baseband *baseband = &simulator->baseband;
	struct sim_ims_host *host = &simulator->ims_host;
	bool wanted = baseband->ims.offered && baseband->network.serving;
	struct qmi_builder builder;
	uint8_t bytes[128];

	if (!host->present || host->asked == wanted)
		return;
	host->asked = wanted;
	host->answered = false;
	qmi_builder_start(&builder, bytes, sizeof(bytes), QMI_REQUEST,
			  qmi_next_transaction(&host->transaction),
			  wanted ? IMS_DATA_START : IMS_DATA_STOP);

	struct writer *out = qmi_builder_tlv(&builder, IMS_DATA_TLV_CALL);

	writer_u8(out, wanted ? (uint8_t)strlen(host->apn) : host->id);
	if (wanted) {
		writer_bytes(out, host->apn, strlen(host->apn));
		writer_le64(out, 0);
		writer_le32(out, IMS_DATA_IPV6);
		writer_le32(out, PROFILE);
		writer_le32(qmi_builder_tlv(&builder, IMS_DATA_TLV_SEQUENCE), ++host->sequence);
		writer_le32(qmi_builder_tlv(&builder, IMS_DATA_TLV_ASKER), INSTANCE);
	}
	qmi_client_send(host->client, bytes, (size_t)qmi_builder_finish(&builder));
	set_address(simulator, (struct reader){ 0 });
}

static void arrived(void *data)
{
	((struct sim_modem *)data)->ims_host.present = true;
	sim_ims_host_update(data);
}

static void lost(void *data)
{
	struct sim_modem *simulator = data;

	simulator->ims_host.present = simulator->ims_host.asked = false;
	set_address(simulator, (struct reader){ 0 });
}

static bool repeats(const struct qmi_message *message, uint8_t type, uint32_t value)
{
	struct reader in = qmi_tlv(message, type);

	return reader_le32(&in) == value;
}

/* It passes over whatever does not repeat its numbers, or comes before the response. */
static void received(void *data, const struct qmi_message *message)
{
	struct sim_modem *simulator = data;
	struct sim_ims_host *host = &simulator->ims_host;
	bool response = message->kind == QMI_RESPONSE;
	struct reader id = qmi_tlv(message, response ? IMS_DATA_TLV_NEW_ID : IMS_DATA_TLV_ID),
		      address = qmi_tlv(message, IMS_DATA_TLV_ADDRESS);

	if (message->id != IMS_DATA_START || !host->asked || id.left != 1 ||
	    !repeats(message, IMS_DATA_TLV_INSTANCE, INSTANCE) ||
	    !repeats(message, response ? IMS_DATA_TLV_ITS_SEQUENCE : IMS_DATA_TLV_SEQUENCE,
		     host->sequence))
		return;
	if (response) {
		host->id = *id.at;
		host->answered = true;
	} else if (host->answered && *id.at == host->id) {
		bool good = !qmi_result(message) && reader_le32(&address) == IMS_DATA_IPV6;

		host->refusals += !good;
		set_address(simulator, reader_slice(&address, good ? reader_u8(&address) : 0));
	}
}

int sim_ims_host_start(struct sim_modem *simulator, const char *place, const char *apn)
{
	static const struct qmi_client_ops ops = { arrived, lost, NULL, received };
	struct sim_ims_host *host = &simulator->ims_host;

	sim_ims_host_stop(simulator);
	if (!text_copy(host->path, sizeof(host->path), place) ||
	    !text_copy(host->apn, sizeof(host->apn), apn))
		return -ENAMETOOLONG;
	simulator->baseband.ims.needs_host = true;
	return qmi_client_open(
		simulator->baseband.loop,
		&(struct qmi_endpoint){ QMI_IMS_DATA, 1,
					.path = strcmp(place, "qrtr") ? host->path : NULL },
		&ops, simulator, &host->client);
}

void sim_ims_host_stop(struct sim_modem *simulator)
{
	if (simulator->ims_host.client)
		qmi_client_close(simulator->ims_host.client);
	simulator->ims_host = (struct sim_ims_host){ 0 };
}
