/* Data calls as contexts of 27.007. Their packets travel on the modem's network interface. */
#include <arpa/inet.h>
#include <stdlib.h>

#include "base/text.h"
#include "modem/core/values.h"
#include "modem/drivers/at/at.h"

#define CONTEXTS_MAX 15
#define ACTIVATE_SECONDS 150
#define DEACTIVATE_SECONDS 40
#define CAUSE_AUTHENTICATION 29

/* Dotted numbers are an address of 4 or 16 bytes, and its mask if there are twice as many. */
static size_t read_dotted(const char *text, uint8_t bytes[static 32])
{
	for (size_t count = 0; count < 32;) {
		char *end;
		unsigned long value = strtoul(text, &end, 10);

		if (end == text || value > 255 || (*end && !strchr(". ", *end)))
			return 0;
		bytes[count++] = (uint8_t)value;
		if (!*end)
			return count;
		text = end + 1;
	}
	return 0;
}

/* Adds the field's address to a list and returns its size in bytes, or 0 if there is none. */
static size_t add_address(struct at_field field, char *list, size_t size)
{
	static const uint8_t zeros[16];
	char text[160], address[INET6_ADDRSTRLEN + 8];
	uint8_t bytes[32];
	int prefix = 0;

	at_text(field, text, sizeof(text));

	size_t count = read_dotted(text, bytes);

	if (strchr(text, ':')) {
		const char *slash = strchr(text, '/');

		prefix = slash ? at_int((struct at_field){ slash + 1, strlen(slash + 1) }) : 0;
		text[strcspn(text, " /")] = '\0';
		count = inet_pton(AF_INET6, text, bytes) == 1 ? 16 : 0;
	}

	size_t length = count == 8 || count == 32 ? count / 2 : count;

	if ((length != 4 && length != 16) || memcmp(bytes, zeros, length) == 0)
		return 0;
	for (size_t i = length; i < count; i++)
		prefix += __builtin_popcount(bytes[i]);
	inet_ntop(length == 4 ? AF_INET : AF_INET6, bytes, text, sizeof(text));
	text_format(address, sizeof(address), prefix > 0 ? "%s/%d" : "%s", text, prefix);
	modem_list_add(list, size, address);
	return length;
}

static void add_own_address(struct modem_data_call *call, struct at_field field)
{
	bool first = !call->addresses[0];
	size_t length = add_address(field, call->addresses, sizeof(call->addresses));
	enum modem_ip ip = length == 4 ? MODEM_IP_V4 : MODEM_IP_V6;

	if (length)
		call->ip = first || call->ip == ip ? ip : MODEM_IP_V4V6;
}

static struct modem_data_call *current_call(struct at_job *job)
{
	if (job->request->kind == MODEM_START_DATA)
		return &job->out->data_call;
	return &job->out->data_calls.items[job->out->data_calls.count - 1];
}

static void describe_next(struct at_job *job);

static void got_addresses(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	at_split(at_line(reply, "+CGPADDR"), &fields);
	add_own_address(current_call(job), fields.at[1]);
	add_own_address(current_call(job), fields.at[2]);
	describe_next(job);
}

static void got_settings(struct at_job *job, const struct at_reply *reply)
{
	struct modem_data_call *call = current_call(job);
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		add_own_address(call, fields.at[3]);
		add_address(fields.at[4], call->gateways, sizeof(call->gateways));
		add_address(fields.at[5], call->dns, sizeof(call->dns));
		add_address(fields.at[6], call->dns, sizeof(call->dns));
		call->mtu = MAX(call->mtu, at_int(fields.at[11]));
	}
	if (call->addresses[0])
		describe_next(job);
	else
		at_try(job, got_addresses, "AT+CGPADDR=%d", call->id);
}

/* `value` holds a bit for each context that is still to be described. */
static void describe_next(struct at_job *job)
{
	bool listing = job->request->kind == MODEM_GET_DATA_CALLS;

	if (!job->value || (listing && job->out->data_calls.count == MODEM_DATA_CALLS_MAX)) {
		at_finish(job, MODEM_OK);
		return;
	}
	if (listing)
		job->out->data_calls.count++;

	struct modem_data_call *call = current_call(job);

	call->id = __builtin_ctz((unsigned int)job->value);
	call->active = true;
	text_copy(call->interface, sizeof(call->interface),
		  modem_config(job->at->modem)->interface);
	job->value &= job->value - 1;
	job->seconds = 0;
	at_try(job, got_settings, "AT+CGCONTRDP=%d", call->id);
}

static int active_contexts(const struct at_reply *reply)
{
	struct at_fields fields;
	int active = 0;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);

		int id = at_int(fields.at[0]);

		if (id >= 1 && id <= CONTEXTS_MAX && at_int(fields.at[1]) == 1)
			active |= 1 << id;
	}
	return active;
}

static void got_contexts(struct at_job *job, const struct at_reply *reply)
{
	job->value = active_contexts(reply);
	job->at->known.own_contexts &= (unsigned int)job->value;
	describe_next(job);
}

static void got_refusal(struct at_job *job, const struct at_reply *reply)
{
	job->out->data_call.cause = at_parse_cause(at_line(reply, "+CEER"));
	at_finish(job, MODEM_OK);
}

static void activated(struct at_job *job, const struct at_reply *reply)
{
	const struct at_result *result = &reply->result;
	int code = result->kind == AT_RESULT_CME ? result->code : MODEM_UNKNOWN;

	if (!result->error) {
		job->value = 1 << job->index;
		job->at->known.own_contexts |= (unsigned int)job->value;
		describe_next(job);
	} else if (code == 149 || (code >= 126 && code <= 146)) {
		/* These are the causes of 24.008 plus 100. */
		job->out->data_call.cause = code == 149 ? CAUSE_AUTHENTICATION : code - 100;
		at_finish(job, MODEM_OK);
	} else if (result->error == MODEM_ERROR_FAILED) {
		job->seconds = 0;
		at_try(job, got_refusal, "AT+CEER");
	} else {
		at_done(job, reply);
	}
}

static void activate(struct at_job *job, const struct at_reply *reply)
{
	/* A modem without +CGAUTH is fine as long as no login is needed. */
	if (reply->result.error && job->in->data.user[0]) {
		at_done(job, reply);
		return;
	}
	job->seconds = ACTIVATE_SECONDS;
	at_try(job, activated, "AT+CGACT=1,%d", job->index);
}

static void authenticate(struct at_job *job, const struct at_reply *reply)
{
	const __typeof__(job->in->data) *data = &job->in->data;
	char user[AT_ESCAPED_SIZE(sizeof(data->user))];
	char password[AT_ESCAPED_SIZE(sizeof(data->password))];

	if (!data->user[0] && !data->password[0])
		at_try(job, activate, "AT+CGAUTH=%d,0", job->index);
	else
		at_try(job, activate, "AT+CGAUTH=%d,%d,\"%s\",\"%s\"", job->index,
		       data->authentication == MODEM_AUTHENTICATION_PAP ? 1 : 2,
		       at_escape(data->user, user, sizeof(user)),
		       at_escape(data->password, password, sizeof(password)));
}

static void got_definitions(struct at_job *job, const struct at_reply *reply)
{
	static const char *const types[] = { "IP", "IPV6", "IPV4V6" };
	unsigned int active = (unsigned int)job->value, reserved = 1;
	struct at_fields fields;

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, &fields);
		job->index = at_int(fields.at[0]);
		if (job->index < 1 || job->index > CONTEXTS_MAX)
			continue;
		/* The modem's own, for calls over LTE. */
		if (at_is(fields.at[2], "ims") || at_is(fields.at[2], "sos"))
			reserved |= 1u << job->index;
		/* LTE attaches with a context, and the network refuses a second one for its APN. */
		if (active & ~job->at->known.own_contexts & 1u << job->index &&
		    at_is(fields.at[2], job->in->data.apn)) {
			activated(job, reply);
			return;
		}
	}
	job->index = __builtin_ctz(~(active | reserved));
	if (__builtin_popcount(active) >= MODEM_DATA_CALLS_MAX || job->index > CONTEXTS_MAX)
		at_reject(job, MODEM_ERROR_BUSY, "every data call is in use");
	else
		at_ask(job, authenticate, "AT+CGDCONT=%d,\"%s\",\"%s\"", job->index,
		       types[job->in->data.ip], job->in->data.apn);
}

static void start(struct at_job *job, const struct at_reply *reply)
{
	job->value = active_contexts(reply);
	at_ask(job, got_definitions, "AT+CGDCONT?");
}

static void stop(struct at_job *job, const struct at_reply *reply)
{
	at_ask(job, at_done, "AT+CGACT=0,%d", job->in->number);
}

const struct at_operation at_data_operations[] = {
	{ MODEM_START_DATA, "AT+CGACT?", start, .lane = AT_LANE_DATA },
	{ MODEM_STOP_DATA, NULL, stop, DEACTIVATE_SECONDS, AT_LANE_DATA },
	{ MODEM_GET_DATA_CALLS, "AT+CGACT?", got_contexts },
	{ 0 },
};
