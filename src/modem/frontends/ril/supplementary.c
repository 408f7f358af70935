/* Supplementary services: caller id, call waiting and forwarding. */
#include "modem/frontends/ril/job.h"

#define SERVICE_VOICE 1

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

const struct ril_handler supplementary_handlers[] = {
	{ RIL_GET_CLIR, MODEM_GET_CALLER_ID, NULL, finish_caller_id },
	{ RIL_SET_CLIR, MODEM_SET_CALLER_ID, prepare_number },
	{ RIL_QUERY_CLIP, MODEM_GET_CALLER_DISPLAY, NULL, finish_number },
	{ RIL_QUERY_CALL_WAITING, MODEM_GET_WAITING, NULL, finish_waiting },
	{ RIL_SET_CALL_WAITING, MODEM_SET_WAITING, prepare_flag },
	{ RIL_QUERY_CALL_FORWARD_STATUS, MODEM_GET_FORWARDING, prepare_forwarding,
	  finish_forwardings },
	{ RIL_SET_CALL_FORWARD, MODEM_SET_FORWARDING, prepare_forwarding },
	{ RIL_SET_SUPP_SVC_NOTIFICATION, MODEM_SET_CALL_NOTICES, prepare_flag },
	{ 0 },
};
