/* Data calls. */
#include <string.h>
#include <strings.h>

#include "modem/frontends/ril/job.h"

enum {
	SETUP_APN = 2,
	SETUP_USER,
	SETUP_PASSWORD,
	SETUP_AUTHENTICATION,
	SETUP_IP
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
	return submit_if(read_ip(arguments_string(arguments, SETUP_IP), &in->data.ip));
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

size_t data_calls_for_ril(const struct modem_data_calls *calls,
			  struct ril_data_call out[static MODEM_DATA_CALLS_MAX])
{
	for (size_t i = 0; i < calls->count; i++)
		out[i] = data_call_for_ril(&calls->items[i]);
	return calls->count * sizeof(*out);
}

static void finish_setup(struct ril_job *job, const union modem_result *out)
{
	struct ril_data_call call = data_call_for_ril(&out->data_call);

	job_reply(job, &call, sizeof(call));
}

static int prepare_deactivate(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(*arguments_string(arguments, 0) &&
			 arguments_decimal(arguments, 0, &job->request.in.number));
}

static void finish_list(struct ril_job *job, const union modem_result *out)
{
	struct ril_data_call calls[MODEM_DATA_CALLS_MAX];

	job_reply(job, calls, data_calls_for_ril(&out->data_calls, calls));
}

const struct ril_handler data_handlers[] = {
	{ RIL_SETUP_DATA_CALL, MODEM_START_DATA, prepare_setup, finish_setup },
	{ RIL_DEACTIVATE_DATA_CALL, MODEM_STOP_DATA, prepare_deactivate },
	{ RIL_DATA_CALL_LIST, MODEM_GET_DATA_CALLS, NULL, finish_list },
	{ RIL_LAST_DATA_CALL_FAIL_CAUSE, MODEM_GET_DATA_CAUSE, NULL, finish_number },
	{ 0 },
};
