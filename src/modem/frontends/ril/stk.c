/* The SIM toolkit. Its bytes travel as hex. */
#include "base/hex.h"
#include "modem/frontends/ril/job.h"

void stk_pass_on(struct library *library, int number, const struct modem_event *event)
{
	const struct modem_apdu *command = &event->toolkit.command;
	char hex[2 * MODEM_APDU_MAX + 1];

	if (event->toolkit.need != MODEM_TOOLKIT_NEEDS_RESPONSE)
		number = RIL_EVENT_STK_EVENT_NOTIFY;
	library->env->event(number, hex_encode(command->bytes, command->length, hex, true),
			    2 * command->length + 1);
	if (event->toolkit.need == MODEM_TOOLKIT_NEEDS_CONSENT)
		library->env->event(RIL_EVENT_STK_CALL_SETUP,
				    &(int){ 1000 * event->toolkit.seconds }, sizeof(int));
}

void stk_pass_on_refresh(struct library *library, int number, const struct modem_event *event)
{
	struct ril_sim_refresh refresh = { (int)event->refresh.extent, event->refresh.file };

	library->env->event(number, &refresh, sizeof(refresh));
}

/* oFono offers no toolkit unless this succeeds, and hears commands only behind the answer. */
static int prepare_listening(struct ril_job *job, const struct arguments *arguments)
{
	job_answer(job, NULL, 0);
	modem_toolkit_listen(job->library->modem, true);
	return JOB_ANSWERED;
}

static int prepare_bytes(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(apdu_from_hex(&job->request.in.apdu, arguments->data));
}

static void finish_envelope(struct ril_job *job, const union modem_result *out)
{
	char hex[2 * MODEM_APDU_MAX + 1];
	size_t length = out->apdu.length - 2;
	uint8_t status = out->apdu.bytes[length];

	/* This form has no status words. These three mean that the card took it. */
	if (status != 0x90 && status != 0x91 && status != 0x9F)
		job->request.error = MODEM_ERROR_FAILED;
	if (length)
		job_reply_text(job, hex_encode(out->apdu.bytes, length, hex, true));
	else
		job_reply(job, NULL, 0);
}

const struct ril_handler stk_handlers[] = {
	{ RIL_REPORT_STK_SERVICE_IS_RUNNING, JOB_WITHOUT_MODEM, prepare_listening },
	{ RIL_STK_SEND_TERMINAL_RESPONSE, MODEM_ANSWER_TOOLKIT, prepare_bytes },
	{ RIL_STK_HANDLE_CALL_SETUP, MODEM_CONFIRM_TOOLKIT, prepare_flag },
	{ RIL_STK_SEND_ENVELOPE_COMMAND, MODEM_SEND_ENVELOPE, prepare_bytes, finish_envelope },
	{ RIL_STK_SEND_ENVELOPE_WITH_STATUS, MODEM_SEND_ENVELOPE, prepare_bytes, finish_apdu },
	{ 0 },
};
