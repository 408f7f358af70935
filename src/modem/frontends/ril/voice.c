/* Voice calls and their supplementary services. The model's call states are the RIL's. */
#include "modem/frontends/ril/job.h"

#define SERVICE_VOICE 1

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

static void finish_caller_id(struct ril_job *job, const union modem_result *out)
{
	int values[] = { (int)out->caller_id.setting, out->caller_id.provision };

	job_reply(job, values, sizeof(values));
}

static void finish_waiting(struct ril_job *job, const union modem_result *out)
{
	int values[] = { out->on, out->on ? SERVICE_VOICE : 0 };

	job_reply(job, values, sizeof(values));
}

static int prepare_forwarding(struct ril_job *job, const struct arguments *arguments)
{
	const struct ril_forwarding *wanted = arguments->data;
	struct modem_forwarding *in = &job->request.in.forwarding;

	if (arguments->length < sizeof(*wanted))
		return RIL_GENERIC_FAILURE;
	in->reason = wanted->reason;
	in->service_class = wanted->service_class;
	if (job->request.kind == MODEM_GET_FORWARDING)
		return JOB_SUBMIT;
	in->action = wanted->status;
	in->seconds = MAX(wanted->seconds, 0);
	return submit_if(job_copy_number(in->number, sizeof(in->number), wanted->number,
					 wanted->address_type));
}

static void finish_forwardings(struct ril_job *job, const union modem_result *out)
{
	struct ril_forwarding rules[MODEM_FORWARDINGS_MAX];
	const struct ril_forwarding *pointers[MODEM_FORWARDINGS_MAX];

	for (size_t i = 0; i < out->forwardings.count; i++) {
		const struct modem_forwarding *rule = &out->forwardings.items[i];

		rules[i] = (struct ril_forwarding){
			.status = rule->action,
			.reason = job->request.in.forwarding.reason,
			.service_class = rule->service_class,
			.address_type = address_type_of(rule->number),
			.number = null_if_empty(rule->number),
			.seconds = rule->seconds,
		};
		pointers[i] = &rules[i];
	}
	job_reply(job, pointers, out->forwardings.count * sizeof(*pointers));
}

const struct ril_handler call_handlers[] = {
	{ RIL_GET_CURRENT_CALLS, MODEM_GET_CALLS, NULL, finish_calls },
	{ RIL_DIAL, MODEM_DIAL, prepare_dial },
	{ RIL_ANSWER, MODEM_ANSWER },
	{ RIL_HANGUP, MODEM_HANG_UP, prepare_number },
	{ RIL_HANGUP_WAITING_OR_BACKGROUND, MODEM_HANG_UP_BACKGROUND },
	{ RIL_HANGUP_FOREGROUND_RESUME_BACKGROUND, MODEM_HANG_UP_FOREGROUND },
	{ RIL_SWITCH_WAITING_OR_HOLDING_AND_ACTIVE, MODEM_SWAP_CALLS },
	{ RIL_CONFERENCE, MODEM_JOIN_CALLS },
	{ RIL_SEPARATE_CONNECTION, MODEM_SEPARATE_CALL, prepare_number },
	{ RIL_UDUB, MODEM_REJECT },
	{ RIL_LAST_CALL_FAIL_CAUSE, MODEM_GET_CALL_CAUSE, NULL, finish_number },
	{ RIL_DTMF, MODEM_SEND_DTMF, prepare_text },
	{ RIL_DTMF_START, MODEM_START_DTMF, prepare_text },
	{ RIL_DTMF_STOP, MODEM_STOP_DTMF },
	{ RIL_SET_MUTE, MODEM_SET_MUTE, prepare_flag },
	{ RIL_GET_MUTE, MODEM_GET_MUTE, NULL, finish_flag },
	{ RIL_GET_CLIR, MODEM_GET_CALLER_ID, NULL, finish_caller_id },
	{ RIL_SET_CLIR, MODEM_SET_CALLER_ID, prepare_number },
	{ RIL_QUERY_CALL_WAITING, MODEM_GET_WAITING, NULL, finish_waiting },
	{ RIL_SET_CALL_WAITING, MODEM_SET_WAITING, prepare_flag },
	{ RIL_QUERY_CALL_FORWARD_STATUS, MODEM_GET_FORWARDING, prepare_forwarding,
	  finish_forwardings },
	{ RIL_SET_CALL_FORWARD, MODEM_SET_FORWARDING, prepare_forwarding },
	{ RIL_SET_SUPP_SVC_NOTIFICATION, MODEM_SET_CALL_NOTICES, prepare_flag },
	{ 0 },
};
