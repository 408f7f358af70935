/* PBM, the phone book: the emergency numbers that the modem knows. */
#include "modem/core/values.h"
#include "modem/drivers/qmi/qmi.h"

#define EVENT_EMERGENCY_LIST 4

static void read_numbers(struct reader *in, bool with_category, char *list)
{
	char number[MODEM_NUMBER_SIZE];

	for (size_t count = reader_u8(in); count-- && reader_ok(in);) {
		if (with_category)
			reader_u8(in);
		qmi_read_text(in, number, sizeof(number));
		if (*number)
			modem_list_add(list, MODEM_TEXT_SIZE, number);
	}
}

/* The built-in list is left out: it holds numbers that count only without a SIM. */
static void got_numbers(struct qmi_job *job, const struct qmi_message *response)
{
	struct reader in = qmi_tlv(response, PBM_TLV_CONFIGURED);

	read_numbers(&in, false, job->out->text);
	for (int type = PBM_TLV_OF_CARD; type <= PBM_TLV_OF_NETWORK; type++) {
		in = qmi_tlv(response, (uint8_t)type);
		for (size_t sessions = reader_u8(&in); sessions--;) {
			reader_u8(&in);
			read_numbers(&in, true, job->out->text);
		}
	}
	qmi_finish(job, MODEM_OK);
}

static void changed(struct qmi_channel *channel, const struct qmi_message *message)
{
	modem_refresh(channel->qmi->modem, MODEM_TOPIC_EMERGENCY_NUMBERS);
}

static void subscribe(struct qmi_job *job, const struct qmi_message *response)
{
	/* The modem is of use without this, and the service may have come late. */
	job->has_outcome = true;
	modem_refresh(job->modem, MODEM_TOPIC_EMERGENCY_NUMBERS);
	qmi_begin(job, PBM_SUBSCRIBE);
	writer_le32(qmi_put(job, PBM_TLV_EVENT_MASK), EVENT_EMERGENCY_LIST);
	qmi_ask(job, qmi_done);
}

static const struct qmi_operation operations[] = {
	{ MODEM_GET_EMERGENCY_NUMBERS, CHANNEL_PBM, PBM_GET_EMERGENCY, got_numbers },
	{ 0 },
};

static const struct qmi_indication indications[] = {
	{ PBM_EMERGENCY_CHANGED, changed },
	{ 0 },
};

const struct qmi_part qmi_emergency_part = { QMI_PBM, operations, indications, subscribe };
