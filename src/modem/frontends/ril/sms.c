/* Requests about short messages. Incoming ones go through inbox.c. */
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

static int prepare_send(struct ril_job *job, const struct arguments *arguments)
{
	struct modem_pdu *pdu = &job->request.in.sms.pdu;
	const char *centre = arguments_string(arguments, 0);

	job->request.in.sms.more = job->handler->number == RIL_SEND_SMS_EXPECT_MORE;
	return submit_if(append_hex(pdu, *centre ? centre : "00") &&
			 pdu->length == pdu->bytes[0] + 1u &&
			 append_hex(pdu, arguments_string(arguments, 1)));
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

static int prepare_acknowledge(struct ril_job *job, const struct arguments *arguments)
{
	int taken, cause = 0;

	if (!arguments_int(arguments, 0, &taken))
		return RIL_GENERIC_FAILURE;
	arguments_int(arguments, 1, &cause);
	job->request.in.acknowledge.taken = taken == 1;
	job->request.in.acknowledge.memory_full = cause == CAUSE_MEMORY_FULL;

	enum inbox_answer answer = inbox_answer(&job->library->inbox);

	if (answer == INBOX_ANSWER_UNASKED)
		return RIL_GENERIC_FAILURE;
	return answer == INBOX_ANSWER_CURRENT ? JOB_SUBMIT : RIL_SUCCESS;
}

static int prepare_delete(struct ril_job *job, const struct arguments *arguments)
{
	int index = -1;

	arguments_int(arguments, 0, &index);
	job->request.in.slot = (struct modem_slot){ MODEM_STORAGE_SIM, (uint16_t)index };
	return submit_if(index >= 0 && index <= UINT16_MAX);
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
	job_reply(job, text, sizeof(char *));
}

const struct ril_handler sms_handlers[] = {
	{ RIL_SEND_SMS, MODEM_SEND_SMS, prepare_send, finish_send, true },
	{ RIL_SEND_SMS_EXPECT_MORE, MODEM_SEND_SMS, prepare_send, finish_send, true },
	{ RIL_SMS_ACKNOWLEDGE, MODEM_ACKNOWLEDGE_SMS, prepare_acknowledge },
	{ RIL_DELETE_SMS_ON_SIM, MODEM_DELETE_SMS, prepare_delete },
	{ RIL_GET_SMSC_ADDRESS, MODEM_GET_SMSC, NULL, finish_centre },
	{ RIL_SET_SMSC_ADDRESS, MODEM_SET_SMSC, prepare_centre },
	{ 0 },
};
