/* The vendors' commands that put a context on the modem's network interface. */
#include "base/text.h"
#include "modem/drivers/at/at.h"

#define POLL_MS 500
#define CONNECT_MS 60000

const struct at_interface_commands *at_interface_commands(struct at_modem *at)
{
	static const struct at_interface_commands none;
	/* Qualcomm's own, for the interface that QMI would drive. */
	static const struct at_interface_commands qualcomm = {
		.start = "AT$$QCRMCALL=1,1,$f,2,$c",
		.stop = "AT$$QCRMCALL=0,1",
		.activates = true,
	};
	const struct at_interface_commands *own = &at->profile->interface;

	if (modem_net_device(at->modem)->kind == NET_QMI_WWAN && !own->activates)
		return &qualcomm;
	return modem_net_device(at->modem)->kind ? own : &none;
}

static const char *value_of(const struct at_job *job, char letter, int context, char *out,
			    size_t size)
{
	const __typeof__(job->in->data) *data = &job->in->data;

	switch (letter) {
	case 'a':
		return data->apn;
	case 'u':
	case 'p':
		return at_escape(letter == 'u' ? data->user : data->password, out, size);
	case 't':
		return data->authentication == MODEM_AUTHENTICATION_PAP ? "1" : "2";
	case 'c':
	case 'f':
		text_format(out, size, "%d", letter == 'c' ? context : (int)data->ip + 1);
		return out;
	default:
		return "$";
	}
}

void at_send_template(struct at_job *job, at_step step, const char *template, int context)
{
	char command[2 * AT_COMMAND_MAX], value[AT_ESCAPED_SIZE(sizeof(job->in->data.user))];
	char *end = command;

	for (; *template; template ++) {
		if (*template == '$')
			end = stpcpy(end,
				     value_of(job, *++template, context, value, sizeof(value)));
		else if (*template == '[' && !job->in->data.user[0] && !job->in->data.password[0])
			template = strchr(template, ']');
		else if (!strchr("[]", *template))
			*end++ = *template;
	}
	*end = '\0';
	at_try(job, step, "%s", command);
}

bool at_reply_says_up(const struct at_reply *reply, int context)
{
	struct at_link_state state;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		if (at_parse_link_state(line, &state) && (state.ipv4 == 1 || state.ipv6 == 1) &&
		    (state.context == context || state.context == MODEM_UNKNOWN))
			return true;
	}
	return false;
}

static void note_cause(struct at_carrier *carrier, const char *line)
{
	struct at_link_state state;

	if (at_parse_link_state(line, &state) && state.cause &&
	    (state.context == carrier->context || state.context == MODEM_UNKNOWN))
		carrier->cause = state.cause;
}

void at_link_changed(struct at_modem *at, const char *line)
{
	note_cause(&at->known.carrier, line);
	modem_refresh(at->modem, MODEM_TOPIC_DATA_CALLS);
}

static void got_addresses(struct at_job *job, const struct at_reply *reply)
{
	struct modem_data_call *call = &job->out->data_call;

	at_parse_settings(reply->lines, call);
	if (call->addresses[0] && modem_packets(job->modem) != MODEM_PACKETS_DHCP)
		job->at->known.carrier.link = MODEM_LINK_STATIC;
	at_describe_call(job);
}

static void connected(struct at_job *job)
{
	const char *addresses = job->at->known.carrier.commands->addresses;

	if (addresses)
		at_send_template(job, got_addresses, addresses, job->index);
	else
		at_describe_call(job);
}

static void ask_status(struct at_job *job, const struct at_reply *reply);

static void got_status(struct at_job *job, const struct at_reply *reply)
{
	struct at_carrier *carrier = &job->at->known.carrier;

	for (const char *line = reply->lines; *line; line = at_next_line(line))
		note_cause(carrier, line);
	if (at_reply_says_up(reply, job->index)) {
		connected(job);
	} else if (carrier->cause || clock_now_ns() > carrier->deadline_ns) {
		at_call_refused(job, carrier->cause ?: MODEM_CAUSE_OTHER);
	} else {
		job->step = ask_status;
		modem_job_pause(&job->base, POLL_MS);
	}
}

static void ask_status(struct at_job *job, const struct at_reply *reply)
{
	at_send_template(job, got_status, job->at->known.carrier.commands->status, job->index);
}

/* A job's `value` has the contexts that were active before it, which a modem will not start again.
 */
static void started(struct at_job *job, const struct at_reply *reply)
{
	struct at_carrier *carrier = &job->at->known.carrier;

	job->seconds = 0;
	carrier->deadline_ns = clock_now_ns() + modem_delay_ns(job->modem, CONNECT_MS);
	if (reply->result.error && !carrier->commands->optional && !(job->value & 1 << job->index))
		at_activation_refused(job, reply);
	else if (carrier->commands->status)
		ask_status(job, NULL);
	else
		connected(job);
}

static void start_interface(struct at_job *job, const struct at_reply *reply)
{
	job->seconds = AT_ACTIVATE_SECONDS;
	at_send_template(job, started, job->at->known.carrier.commands->start, job->index);
}

void at_connect_interface(struct at_job *job)
{
	const struct at_interface_commands *commands = job->at->known.carrier.commands;

	if (!commands->start)
		connected(job);
	else if (commands->login && (job->in->data.user[0] || job->in->data.password[0]))
		at_send_template(job, start_interface, commands->login, job->index);
	else
		start_interface(job, NULL);
}
