/* Voice calls. The model's call states are the RIL's. */
#include "modem/frontends/ril/job.h"

#define TTY_OFF 0
#define ROUTE_AS_ORDINARY 2

static struct ril_call call_for_ril(const struct modem_call *call)
{
	bool nameless = call->presentation == MODEM_PRESENTATION_ALLOWED && !*call->name;

	return (struct ril_call){
		.state = (int)call->state,
		.index = call->id,
		.address_type = address_type_of(call->number),
		.conference = call->conference,
		.incoming = call->incoming,
		.voice = true,
		.number = null_if_empty(call->number),
		.number_presentation = (int)call->presentation,
		.name = null_if_empty(call->name),
		.name_presentation =
			nameless ? MODEM_PRESENTATION_UNKNOWN : (int)call->presentation,
	};
}

static void finish_calls(struct ril_job *job, const union modem_result *out)
{
	struct ril_call calls[MODEM_CALLS_MAX];
	const struct ril_call *pointers[MODEM_CALLS_MAX];

	for (size_t i = 0; i < out->calls.count; i++) {
		calls[i] = call_for_ril(&out->calls.items[i]);
		pointers[i] = &calls[i];
	}
	job_reply(job, pointers, out->calls.count * sizeof(*pointers));
}

static int prepare_dial(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_dial *dial = arguments->data;

	if (arguments->length < offsetof(struct ril_dial, uus) ||
	    dial->caller_id < MODEM_CALLER_ID_DEFAULT || dial->caller_id > MODEM_CALLER_ID_SHOW)
		return RIL_GENERIC_FAILURE;
	job->request.in.dial.caller_id = (enum modem_caller_id)dial->caller_id;
	return submit_if(COPY_TEXT(job->request.in.dial.number, dial->number));
}

/* No driver has a text telephone, so it is off and stays off. */
static int prepare_set_tty(struct ril_job *job, const struct arguments *arguments)
{
	int mode = -1;

	arguments_int(arguments, 0, &mode);
	return mode == TTY_OFF ? RIL_SUCCESS : RIL_NOT_SUPPORTED;
}

static int prepare_get_tty(struct ril_job *job, const struct arguments *arguments)
{
	return job_answer(job, &(int){ TTY_OFF }, sizeof(int));
}

/* Android knows numbers that the modem does not, and some that a network takes as any other. */
static int prepare_emergency_dial(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_emergency_dial *dial = arguments->data;

	job->request.in.dial.emergency =
		arguments->length < sizeof(*dial) || dial->routing != ROUTE_AS_ORDINARY;
	return prepare_dial(job, arguments);
}

const struct ril_handler voice_handlers[] = {
	{ RIL_GET_CURRENT_CALLS, MODEM_GET_CALLS, NULL, finish_calls },
	{ RIL_DIAL, MODEM_DIAL, prepare_dial },
	{ RIL_EMERGENCY_DIAL, MODEM_DIAL, prepare_emergency_dial },
	{ RIL_ANSWER, MODEM_ANSWER },
	{ RIL_HANGUP, MODEM_HANG_UP, prepare_number },
	{ RIL_HANGUP_WAITING_OR_BACKGROUND, MODEM_HANG_UP_BACKGROUND },
	{ RIL_HANGUP_FOREGROUND_RESUME_BACKGROUND, MODEM_HANG_UP_FOREGROUND },
	{ RIL_SWITCH_WAITING_OR_HOLDING_AND_ACTIVE, MODEM_SWAP_CALLS },
	{ RIL_CONFERENCE, MODEM_JOIN_CALLS },
	{ RIL_SEPARATE_CONNECTION, MODEM_SEPARATE_CALL, prepare_number },
	{ RIL_EXPLICIT_CALL_TRANSFER, MODEM_TRANSFER_CALL },
	{ RIL_UDUB, MODEM_REJECT },
	{ RIL_LAST_CALL_FAIL_CAUSE, MODEM_GET_CALL_CAUSE, NULL, finish_number },
	{ RIL_DTMF, MODEM_SEND_DTMF, prepare_text },
	{ RIL_DTMF_START, MODEM_START_DTMF, prepare_text },
	{ RIL_DTMF_STOP, MODEM_STOP_DTMF },
	{ RIL_SET_MUTE, MODEM_SET_MUTE, prepare_flag },
	{ RIL_GET_MUTE, MODEM_GET_MUTE, NULL, finish_flag },
	{ RIL_SET_TTY_MODE, JOB_WITHOUT_MODEM, prepare_set_tty },
	{ RIL_QUERY_TTY_MODE, JOB_WITHOUT_MODEM, prepare_get_tty },
	{ 0 },
};
