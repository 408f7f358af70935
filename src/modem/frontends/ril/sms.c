/* Requests about short messages. Incoming ones go through sms_ack.c. */
#include <string.h>

#include "base/hex.h"
#include "base/text.h"
#include "modem/frontends/ril/job.h"

#define CAUSE_MEMORY_FULL 0xD3

static bool append_hex(struct modem_pdu *pdu, const char *hex)
{
	ssize_t length = hex_decode(hex, strlen(hex), pdu->bytes + pdu->length,
				    sizeof(pdu->bytes) - pdu->length);

	pdu->length += (size_t)MAX(length, 0);
	return length > 0;
}

/* Without a centre, the SIM's own counts. */
static bool read_pdu(struct modem_pdu *pdu, const char *centre, const char *tpdu)
{
	return append_hex(pdu, centre && *centre ? centre : "00") &&
	       pdu->length == pdu->bytes[0] + 1u && tpdu && append_hex(pdu, tpdu);
}

static int prepare_send(struct ril_job *job, const struct arguments *arguments)
{
	job->request.in.sms.more = job->handler->number == RIL_SEND_SMS_EXPECT_MORE;
	return submit_if(read_pdu(&job->request.in.sms.pdu, arguments_string(arguments, 0),
				  arguments_string(arguments, 1)));
}

static void finish_send(struct ril_job *job, const union modem_result *out)
{
	struct ril_sms_response response = {
		.reference = job->request.error ? -1 : out->number,
		.error = -1,
	};

	/* It certainly did not leave, so the client may send it again. */
	if (job->request.error == MODEM_ERROR_NO_NETWORK || job->request.error == MODEM_ERROR_BUSY)
		job->request.error = MODEM_ERROR_TRY_AGAIN;
	job_reply(job, &response, sizeof(response));
}

static int take_answer(struct ril_job *job, bool taken, bool memory_full)
{
	enum sms_ack_meaning meaning = sms_ack_answer(&job->library->acks);

	job->request.in.acknowledge.taken = taken;
	job->request.in.acknowledge.memory_full = memory_full;
	if (meaning == SMS_ACK_UNASKED)
		return RIL_GENERIC_FAILURE;
	return meaning == SMS_ACK_CURRENT ? JOB_SUBMIT : RIL_SUCCESS;
}

static int prepare_acknowledge(struct ril_job *job, const struct arguments *arguments)
{
	int taken, cause = 0;

	if (!arguments_int(arguments, 0, &taken))
		return RIL_GENERIC_FAILURE;
	arguments_int(arguments, 1, &cause);
	return take_answer(job, taken == 1, cause == CAUSE_MEMORY_FULL);
}

/* The verdict counts even with a malformed report, or later messages would be held up. */
static int prepare_acknowledge_with_report(struct ril_job *job, const struct arguments *arguments)
{
	int taken = -1;

	if (!arguments_decimal(arguments, 0, &taken) || taken < 0)
		return RIL_GENERIC_FAILURE;
	append_hex(&job->request.in.acknowledge.report, arguments_string(arguments, 1));
	return take_answer(job, taken == 1, false);
}

/*
 * A full client refuses each message by itself. The modem is not told of that, since it would go
 * on refusing for a client that has restarted.
 */
static int prepare_room(struct ril_job *job, const struct arguments *arguments)
{
	int room;

	if (!arguments_int(arguments, 0, &room))
		return RIL_GENERIC_FAILURE;
	if (!room)
		return RIL_SUCCESS;
	modem_offer_sms_again(job->library->modem);
	return JOB_SUBMIT;
}

/* Most messages wait in the modem, and have been asked for. The network repeats the others. */
static void finish_room(struct ril_job *job, const union modem_result *out)
{
	job->request.error = MODEM_OK;
	job_reply(job, NULL, 0);
}

/* Android asks this to choose between two requests for sending. A modem that cannot tell has none.
 */
static void finish_ims_state(struct ril_job *job, const union modem_result *out)
{
	int state[] = { !job->request.error && out->ims.state == MODEM_IMS_REGISTERED,
			RIL_FORMAT_3GPP };

	job->request.error = MODEM_OK;
	job_reply(job, state, sizeof(state));
}

/* The driver knows whether IMS carries messages just now, and sends them either way. */
static int prepare_ims_send(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_ims_sms *sms = arguments->data;

	/* Hosts count the fields without their padding, and then the strings' pointers. */
	if (arguments->length < 2 * sizeof(int) + 1 + 2 * sizeof(char *))
		return RIL_GENERIC_FAILURE;
	if (sms->format != RIL_FORMAT_3GPP)
		return RIL_NOT_SUPPORTED;
	return submit_if(sms->strings &&
			 read_pdu(&job->request.in.sms.pdu, sms->strings[0], sms->strings[1]));
}

int sms_record_of_slot(const struct library *library, int slot)
{
	return slot + modem_has_trait(library->modem, MODEM_SLOTS_FROM_ZERO);
}

static int prepare_write(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_stored_sms *stored = arguments->data;

	if (arguments->length < sizeof(*stored) || stored->status < 0)
		return RIL_GENERIC_FAILURE;
	job->request.in.sms.status = (enum modem_sms_status)MAX(stored->status, MODEM_SMS_READ);
	return submit_if(read_pdu(&job->request.in.sms.pdu, stored->centre, stored->tpdu));
}

static void finish_write(struct ril_job *job, const union modem_result *out)
{
	job_reply(job, &(int){ sms_record_of_slot(job->library, out->number) }, sizeof(int));
}

static int prepare_delete(struct ril_job *job, const struct arguments *arguments)
{
	int record = -1, first = sms_record_of_slot(job->library, 0);

	arguments_int(arguments, 0, &record);
	if (record < first || record > UINT16_MAX)
		return RIL_GENERIC_FAILURE;
	job->request.in.slot = (struct modem_slot){ MODEM_STORAGE_SIM, (uint16_t)(record - first) };
	return JOB_SUBMIT;
}

/* Takes a bare number, or what finish_centre gives with or without its type. */
static int prepare_centre(struct ril_job *job, const struct arguments *arguments)
{
	char text[MODEM_NUMBER_SIZE], *type = text;
	int64_t address_type = 0;

	if (!arguments->data || !COPY_TEXT(text, arguments->data))
		return RIL_GENERIC_FAILURE;

	char *number = strsep(&type, ",");
	size_t length = strlen(number);

	if (length >= 2 && number[0] == '"' && number[length - 1] == '"') {
		number[length - 1] = '\0';
		number++;
	}
	if (type && text_to_int(type, 0, UINT8_MAX, &address_type) < 0)
		return RIL_GENERIC_FAILURE;
	return submit_if(job_copy_number(job->request.in.text, sizeof(job->request.in.text), number,
					 (int)address_type));
}

/* Clients expect the fields of +CSCA. */
static void finish_centre(struct ril_job *job, const union modem_result *out)
{
	char text[sizeof(out->text) + sizeof("\"\",145")];

	text_format(text, sizeof(text), "\"%s\",%d", out->text, address_type_of(out->text));
	job_reply_text(job, text);
}

const struct ril_handler sms_handlers[] = {
	{ RIL_SEND_SMS, MODEM_SEND_SMS, prepare_send, finish_send, FAILURE_FINISHED },
	{ RIL_SEND_SMS_EXPECT_MORE, MODEM_SEND_SMS, prepare_send, finish_send, FAILURE_FINISHED },
	{ RIL_SMS_ACKNOWLEDGE, MODEM_ACKNOWLEDGE_SMS, prepare_acknowledge },
	{ RIL_ACKNOWLEDGE_SMS_WITH_PDU, MODEM_ACKNOWLEDGE_SMS, prepare_acknowledge_with_report },
	{ RIL_REPORT_SMS_MEMORY_STATUS, MODEM_ANNOUNCE_SMS_ROOM, prepare_room, finish_room,
	  FAILURE_FINISHED },
	{ RIL_IMS_REGISTRATION_STATE, MODEM_GET_IMS, NULL, finish_ims_state, FAILURE_FINISHED },
	{ RIL_IMS_SEND_SMS, MODEM_SEND_SMS, prepare_ims_send, finish_send, FAILURE_FINISHED },
	{ RIL_WRITE_SMS_TO_SIM, MODEM_WRITE_SMS, prepare_write, finish_write },
	{ RIL_DELETE_SMS_ON_SIM, MODEM_DELETE_SMS, prepare_delete },
	{ RIL_GET_SMSC_ADDRESS, MODEM_GET_SMSC, NULL, finish_centre },
	{ RIL_SET_SMSC_ADDRESS, MODEM_SET_SMSC, prepare_centre },
	{ 0 },
};
