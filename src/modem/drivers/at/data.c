/* Data calls as contexts of 27.007. One of them can carry packets to the host. */
#include <unistd.h>

#include "base/text.h"
#include "modem/drivers/at/at.h"

#define DEACTIVATE_SECONDS 40
#define CAUSE_AUTHENTICATION 29

const char *const at_context_types[] = {
	[MODEM_IP_V4] = "IP",
	[MODEM_IP_V6] = "IPV6",
	[MODEM_IP_V4V6] = "IPV4V6",
};

static struct at_carrier *carrier_of(struct at_job *job)
{
	return &job->at->known.carrier;
}

static bool is_listing(const struct at_job *job)
{
	return job->request->kind == MODEM_GET_DATA_CALLS;
}

static struct modem_data_call *current_call(struct at_job *job)
{
	if (is_listing(job))
		return &job->out->data_calls.items[job->out->data_calls.count - 1];
	return &job->out->data_call;
}

static void describe_next(struct at_job *job);

static void got_addresses(struct at_job *job, const struct at_reply *reply)
{
	at_parse_settings(at_line(reply, "+CGPADDR"), current_call(job));
	describe_next(job);
}

static void got_settings(struct at_job *job, const struct at_reply *reply)
{
	struct modem_data_call *call = current_call(job);

	for (const char *line = reply->lines; *line; line = at_next_line(line))
		at_parse_settings(line, call);
	if (call->addresses[0])
		describe_next(job);
	else
		at_try(job, got_addresses, "AT+CGPADDR=%d", call->id);
}

/* `value` holds a bit for each context that is still to be described. */
static void describe_next(struct at_job *job)
{
	struct at_carrier *carrier = carrier_of(job);

	while (job->value &&
	       !(is_listing(job) && job->out->data_calls.count == MODEM_DATA_CALLS_MAX)) {
		if (is_listing(job))
			job->out->data_calls.count++;

		struct modem_data_call *call = current_call(job);
		bool carries = __builtin_ctz((unsigned int)job->value) == carrier->context;

		call->id = __builtin_ctz((unsigned int)job->value);
		call->active = true;
		call->link = carries ? carrier->link : MODEM_LINK_NONE;
		text_copy(call->interface, sizeof(call->interface),
			  carries ? modem_net_device(job->modem)->name
				  : modem_config(job->modem)->interface);
		job->value &= job->value - 1;
		job->seconds = 0;
		/* The core knows the settings of a call that it has given a link. */
		if (!call->addresses[0] && !(carries && is_listing(job))) {
			at_try(job, got_settings, "AT+CGCONTRDP=%d", call->id);
			return;
		}
	}
	carrier->is_up |= !is_listing(job) && job->index == carrier->context;
	at_finish(job, MODEM_OK);
}

void at_describe_call(struct at_job *job)
{
	job->value = 1 << job->index;
	job->at->known.own_contexts |= (unsigned int)job->value;
	describe_next(job);
}

static int active_contexts(const struct at_reply *reply)
{
	struct at_fields fields;
	int active = 0;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);

		int id = at_int(fields.at[0]);

		if (id >= 1 && id <= AT_CONTEXTS_MAX && at_int(fields.at[1]) == 1)
			active |= 1 << id;
	}
	return active;
}

static void list_contexts(struct at_job *job)
{
	struct at_carrier *carrier = carrier_of(job);

	/* `index` is the context that carried packets when the list was asked for. */
	if (carrier->is_up && job->index == carrier->context && !(job->value & 1 << job->index))
		*carrier = (struct at_carrier){ 0 };
	job->at->known.own_contexts &= (unsigned int)job->value;
	describe_next(job);
}

static void got_carrier_status(struct at_job *job, const struct at_reply *reply)
{
	if (at_reply_says_up(reply, job->index))
		job->value |= 1 << job->index;
	else if (!reply->result.error)
		job->value &= ~(1 << job->index);
	list_contexts(job);
}

/* +CGACT need not know of a call that a vendor's command or PPP has started. */
static void got_contexts(struct at_job *job, const struct at_reply *reply)
{
	const struct at_carrier *carrier = carrier_of(job);
	bool carries = carrier->is_up && job->index == carrier->context;

	job->value = active_contexts(reply);
	if (carries && carrier->link == MODEM_LINK_READY)
		job->value |= 1 << job->index;
	if (carries && carrier->commands && carrier->commands->status)
		at_send_template(job, got_carrier_status, carrier->commands->status, job->index);
	else
		list_contexts(job);
}

static void list(struct at_job *job, const struct at_reply *reply)
{
	job->index = carrier_of(job)->is_up ? carrier_of(job)->context : 0;
	at_ask(job, got_contexts, "AT+CGACT?");
}

static void abandon(struct modem_job *base)
{
	struct at_job *job = container_of(base, struct at_job, base);

	if (carrier_of(job)->context != job->index)
		return;
	at_end_ppp(job->at, true);
	*carrier_of(job) = (struct at_carrier){ 0 };
}

static void got_refusal(struct at_job *job, const struct at_reply *reply)
{
	job->out->data_call.cause = at_parse_cause(at_line(reply, "+CEER"));
	at_finish(job, MODEM_OK);
}

void at_call_refused(struct at_job *job, int cause)
{
	abandon(&job->base);
	job->abandon = NULL;
	job->seconds = 0;
	job->out->data_call.cause = cause;
	if (cause == MODEM_CAUSE_OTHER)
		at_try(job, got_refusal, "AT+CEER");
	else
		at_finish(job, MODEM_OK);
}

void at_activation_refused(struct at_job *job, const struct at_reply *reply)
{
	const struct at_result *result = &reply->result;
	int code = result->kind == AT_RESULT_CME ? result->code : MODEM_UNKNOWN;

	/* These are the causes of 24.008 plus 100. */
	if (code == 149 || (code >= 126 && code <= 146))
		at_call_refused(job, code == 149 ? CAUSE_AUTHENTICATION : code - 100);
	else if (!result->error || result->error == MODEM_ERROR_FAILED ||
		 result->kind == AT_RESULT_CALL)
		at_call_refused(job, MODEM_CAUSE_OTHER);
	else
		at_done(job, reply);
}

static void carry(struct at_job *job)
{
	if (carrier_of(job)->context != job->index)
		at_describe_call(job);
	else if (carrier_of(job)->link == MODEM_LINK_READY)
		at_dial_ppp(job);
	else
		at_connect_interface(job);
}

static void activated(struct at_job *job, const struct at_reply *reply)
{
	if (reply->result.error)
		at_activation_refused(job, reply);
	else
		carry(job);
}

static void activate(struct at_job *job, const struct at_reply *reply)
{
	const struct at_carrier *carrier = carrier_of(job);

	/* PPP and some vendors' commands take the login themselves, and activate the context. */
	if (carrier->context == job->index &&
	    (carrier->link == MODEM_LINK_READY || carrier->commands->activates)) {
		carry(job);
	} else if (reply->result.error && job->in->data.user[0]) {
		at_done(job, reply);
	} else {
		job->seconds = AT_ACTIVATE_SECONDS;
		at_try(job, activated, "AT+CGACT=1,%d", job->index);
	}
}

void at_set_login(struct at_job *job, at_step step)
{
	bool has_login = job->in->data.user[0] || job->in->data.password[0];

	at_send_template(job, step, has_login ? "AT+CGAUTH=$c,$t,\"$u\",\"$p\"" : "AT+CGAUTH=$c,0",
			 job->index);
}

static void authenticate(struct at_job *job, const struct at_reply *reply)
{
	at_set_login(job, activate);
}

/* False if the job has ended. */
static bool claim_interface(struct at_job *job, struct at_carrier *carrier)
{
	bool is_static = modem_packets(job->modem) == MODEM_PACKETS_STATIC;
	struct net_device *device = modem_net_claim(&job->base);
	int error = 0;

	if (!device || !device->kind)
		return device;
	carrier->commands = at_interface_commands(job->at);
	carrier->link = is_static ? MODEM_LINK_STATIC : MODEM_LINK_DHCP;
	/* Without QMI nobody can ask for Ethernet, and these modems start in raw IP. */
	if (device->kind == NET_QMI_WWAN && !job->at->profile->interface.activates) {
		carrier->link = is_static ? MODEM_LINK_STATIC : MODEM_LINK_DHCP_OR_STATIC;
		error = net_device_set_format(device, true, 0);
	}
	if (error)
		modem_net_fail(&job->base, "set the format of", error);
	return !error;
}

/* Decides how the packets of the job's context travel. False if the job has ended. */
static bool choose_carrier(struct at_job *job)
{
	struct at_carrier carrier = { job->index };
	int kept = modem_net_call(job->modem);
	const char *obstacle;

	if (carrier_of(job)->context ||
	    (kept && kept != job->index && kept <= AT_CONTEXTS_MAX && job->value & 1 << kept)) {
		at_reject(job, MODEM_ERROR_BUSY,
			  "over AT, one data call at a time carries packets");
		return false;
	}
	if (!at_wants_ppp(job->at)) {
		if (!claim_interface(job, &carrier))
			return false;
	} else if (!(obstacle = at_ppp_obstacle(job->at))) {
		carrier.link = MODEM_LINK_READY;
	} else if (geteuid()) {
		return modem_net_go_without(&job->base, obstacle);
	} else {
		at_reject(job, MODEM_ERROR_NO_LINK, obstacle);
		return false;
	}
	if (carrier.link) {
		*carrier_of(job) = carrier;
		job->abandon = abandon;
	}
	return true;
}

static void got_definitions(struct at_job *job, const struct at_reply *reply)
{
	const struct at_knowledge *known = &job->at->known;
	unsigned int active = (unsigned int)job->value, reserved = 1;
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		job->index = at_int(fields.at[0]);
		if (job->index < 1 || job->index > AT_CONTEXTS_MAX)
			continue;

		bool same = at_is(fields.at[2], job->in->data.apn);

		/* The modem's own, for calls over LTE and for attaching to it. */
		if (at_is(fields.at[2], "ims") || at_is(fields.at[2], "sos") ||
		    (job->index == known->attach_context && !same))
			reserved |= 1u << job->index;
		/* LTE attaches with a context, and the network refuses a second one for its APN. */
		if (active & ~known->own_contexts & 1u << job->index && same) {
			if (choose_carrier(job))
				carry(job);
			return;
		}
	}
	job->index = __builtin_ctz(~(active | reserved));
	if (__builtin_popcount(active) >= MODEM_DATA_CALLS_MAX || job->index > AT_CONTEXTS_MAX)
		at_reject(job, MODEM_ERROR_BUSY, "every data call is in use");
	else if (choose_carrier(job))
		at_ask(job, authenticate, "AT+CGDCONT=%d,\"%s\",\"%s\"", job->index,
		       at_context_types[job->in->data.ip], job->in->data.apn);
}

static void start(struct at_job *job, const struct at_reply *reply)
{
	job->value = active_contexts(reply);
	at_ask(job, got_definitions, "AT+CGDCONT?");
}

/* A modem may refuse to deactivate what is down already, or the context that it attached with. */
static void released(struct at_job *job, const struct at_reply *reply)
{
	job->at->known.own_contexts &= ~(1u << job->in->number);
	at_finish(job, MODEM_OK);
}

static void release(struct at_job *job, const struct at_reply *reply)
{
	at_try(job, released, "AT+CGACT=0,%d", job->in->number);
}

static void stop(struct at_job *job, const struct at_reply *reply)
{
	struct at_carrier *carrier = carrier_of(job);
	int id = job->in->number;
	const char *command = NULL;

	if (id > AT_CONTEXTS_MAX || (id != carrier->context && id != modem_net_call(job->modem))) {
		at_ask(job, at_done, "AT+CGACT=0,%d", id);
		return;
	}
	if (carrier->context && !carrier->is_up) {
		at_reject(job, MODEM_ERROR_BUSY, "the call is still being started");
		return;
	}
	if (job->at->dial_up.online) {
		at_end_ppp(job->at, true);
		/* From another channel, this also ends a PPP that ignores the request to. */
		job->channel = &job->at->links[AT_LANE_MAIN].channel;
	} else {
		command = at_interface_commands(job->at)->stop;
	}
	*carrier = (struct at_carrier){ 0 };
	if (command)
		at_send_template(job, release, command, id);
	else
		release(job, NULL);
}

const struct at_operation at_data_operations[] = {
	{ MODEM_START_DATA, "AT+CGACT?", start, .lane = AT_LANE_DATA },
	{ MODEM_STOP_DATA, NULL, stop, DEACTIVATE_SECONDS, AT_LANE_DATA },
	{ MODEM_GET_DATA_CALLS, NULL, list },
	{ 0 },
};
