/* Data calls. */
#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "modem/frontends/ril/job.h"

enum {
	SETUP_APN = 2,
	SETUP_USER,
	SETUP_PASSWORD,
	SETUP_AUTHENTICATION,
	SETUP_IP,
	SETUP_ROAMING_IP /* from version 15 on */
};
enum {
	DATA_CALL_DOWN,
	DATA_CALL_UP = 2
};

static const char *const ip_names[] = {
	[MODEM_IP_V4] = "IP",
	[MODEM_IP_V6] = "IPV6",
	[MODEM_IP_V4V6] = "IPV4V6",
};

static bool read_ip(const char *name, enum modem_ip *ip)
{
	for (size_t i = 0; i < ARRAY_SIZE(ip_names); i++) {
		if (!strcasecmp(name, ip_names[i])) {
			*ip = (enum modem_ip)i;
			return true;
		}
	}
	return !*name;
}

static ril_step finish_setup;

static void got_roaming(struct ril_job *job, const union modem_result *out)
{
	if (!job->request.error && out->registration.state == MODEM_REGISTRATION_ROAMING)
		job->request.in.data.ip = job->kept.roaming_ip;
	job_continue(job, MODEM_START_DATA, finish_setup);
}

static int prepare_setup(struct ril_job *job, const struct arguments *arguments)
{
	union modem_arguments *in = &job->request.in;
	int authentication = -1;

	if (arguments_string_count(arguments) <= SETUP_APN ||
	    !COPY_TEXT(in->data.apn, arguments_string(arguments, SETUP_APN)) ||
	    !COPY_TEXT(in->data.user, arguments_string(arguments, SETUP_USER)) ||
	    !COPY_TEXT(in->data.password, arguments_string(arguments, SETUP_PASSWORD)) ||
	    !arguments_decimal(arguments, SETUP_AUTHENTICATION, &authentication) ||
	    authentication > MODEM_AUTHENTICATION_EITHER)
		return RIL_GENERIC_FAILURE;
	if (authentication >= 0)
		in->data.authentication = (enum modem_authentication)authentication;
	else if (*in->data.user)
		in->data.authentication = MODEM_AUTHENTICATION_EITHER;
	if (!read_ip(arguments_string(arguments, SETUP_IP), &in->data.ip))
		return RIL_GENERIC_FAILURE;

	/* Older hosts choose between the two families themselves. */
	job->kept.roaming_ip = in->data.ip;
	read_ip(arguments_string(arguments, SETUP_ROAMING_IP), &job->kept.roaming_ip);
	if (job->kept.roaming_ip != in->data.ip) {
		job->request.kind = MODEM_GET_DATA_REGISTRATION;
		job->next = got_roaming;
	}
	return JOB_SUBMIT;
}

static struct ril_data_call data_call_for_ril(const struct modem_data_call *call)
{
	/* oFono fails a call without a gateway. The unspecified address means "on this link". */
	const char *on_link = call->ip == MODEM_IP_V6 ? "::" : "0.0.0.0";

	return (struct ril_data_call){
		.status = call->cause,
		.retry_ms = -1,
		.context = call->id,
		.active = call->active ? DATA_CALL_UP : DATA_CALL_DOWN,
		.type = ip_names[call->ip],
		.interface = call->interface,
		.addresses = call->addresses,
		.dns = call->dns,
		.gateways = *call->gateways || !call->active ? call->gateways : on_link,
	};
}

size_t data_calls_for_ril(const struct ril_dialect *dialect, const struct modem_data_call *calls,
			  size_t count, struct ril_wide_data_call *out)
{
	for (size_t i = 0; i < count; i++) {
		struct ril_wide_data_call call = { data_call_for_ril(&calls[i]), "", calls[i].mtu };

		memcpy((char *)out + i * dialect->data_call_size, &call, dialect->data_call_size);
	}
	return count * dialect->data_call_size;
}

static void reply_with_calls(struct ril_job *job, const struct modem_data_call *calls, size_t count)
{
	struct ril_wide_data_call out[MODEM_DATA_CALLS_MAX];

	job_reply(job, out, data_calls_for_ril(job->library->dialect, calls, count, out));
}

static void finish_setup(struct ril_job *job, const union modem_result *out)
{
	/* The RIL's errors have no room for what to install or grant. */
	if (job->request.error && job->request.detail[0])
		log_limited("cannot start the data call: %s", job->request.detail);
	if (job->request.error)
		job_reply(job, NULL, 0);
	else
		reply_with_calls(job, &out->data_call, 1);
}

/* From version 15 on, the family for roaming follows the first. */
static int prepare_attach(struct ril_job *job, const struct arguments *arguments)
{
	union modem_arguments *in = &job->request.in;
	size_t gap = job->library->dialect->version >= 15 ? sizeof(char *) : 0;
	const struct ril_attach_apn *apn = arguments->data;

	if (!apn || arguments->length < sizeof(*apn) + gap)
		return RIL_GENERIC_FAILURE;

	const struct ril_login *login = (const void *)((const char *)&apn->login + gap);
	bool has_kind = login->authentication >= 0;

	in->data.authentication = has_kind ? (enum modem_authentication)login->authentication
					   : MODEM_AUTHENTICATION_EITHER;
	return submit_if(COPY_TEXT(in->data.apn, apn->name) &&
			 read_ip(apn->ip ?: "", &in->data.ip) &&
			 COPY_TEXT(in->data.user, login->user) &&
			 COPY_TEXT(in->data.password, login->password));
}

static int prepare_deactivate(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(*arguments_string(arguments, 0) &&
			 arguments_decimal(arguments, 0, &job->request.in.number));
}

static void finish_list(struct ril_job *job, const union modem_result *out)
{
	reply_with_calls(job, out->data_calls.items, out->data_calls.count);
}

/* Data is allowed until a client says otherwise, and then its calls end. */
static int prepare_allow(struct ril_job *job, const struct arguments *arguments)
{
	int allowed;

	if (!arguments_int(arguments, 0, &allowed))
		return RIL_GENERIC_FAILURE;
	return allowed ? RIL_SUCCESS : JOB_SUBMIT;
}

/* One call that cannot be ended does not spare the others. */
static void stop_next(struct ril_job *job, const union modem_result *out)
{
	__typeof__(job->kept.data_calls) *left = &job->kept.data_calls;

	if (job->request.error)
		left->error = job->request.error;
	if (left->count) {
		job->request.in.number = left->ids[--left->count];
		job_continue(job, MODEM_STOP_DATA, stop_next);
		return;
	}
	job->request.error = left->error;
	job_reply(job, NULL, 0);
}

static void finish_allow(struct ril_job *job, const union modem_result *out)
{
	job->kept.data_calls.count = out->data_calls.count;
	for (size_t i = 0; i < out->data_calls.count; i++)
		job->kept.data_calls.ids[i] = out->data_calls.items[i].id;
	stop_next(job, out);
}

const struct ril_handler data_handlers[] = {
	{ RIL_SETUP_DATA_CALL, MODEM_START_DATA, prepare_setup, finish_setup, FAILURE_FINISHED },
	{ RIL_SET_INITIAL_ATTACH_APN, MODEM_SET_ATTACH_APN, prepare_attach },
	{ RIL_DEACTIVATE_DATA_CALL, MODEM_STOP_DATA, prepare_deactivate },
	{ RIL_DATA_CALL_LIST, MODEM_GET_DATA_CALLS, NULL, finish_list },
	{ RIL_LAST_DATA_CALL_FAIL_CAUSE, MODEM_GET_DATA_CAUSE, NULL, finish_number },
	{ RIL_ALLOW_DATA, MODEM_GET_DATA_CALLS, prepare_allow, finish_allow },
	{ 0 },
};
