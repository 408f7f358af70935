/* The context with which the modem attaches to LTE. It lies in flash, so it is compared first. */
#include <stdlib.h>

#include "modem/drivers/at/at.h"

#define ATTACH_SECONDS 75

/* A job's `index` is the context, and its `value` says whether it has detached the modem. */
static bool find_context(const struct at_job *job, const struct at_reply *reply,
			 struct at_fields *fields)
{
	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		at_split(line, fields);
		if (at_int(fields->at[0]) == job->index)
			return true;
	}
	return false;
}

/* If the network refuses the new APN, the registration shows that. */
static void attached(struct at_job *job, const struct at_reply *reply)
{
	at_finish(job, job->error);
}

static void attach_again(struct at_job *job, enum modem_error error)
{
	job->error = error;
	job->has_outcome = true;
	job->seconds = ATTACH_SECONDS;
	if (job->value)
		at_try(job, attached, "AT+CGATT=1");
	else
		at_finish(job, error);
}

static void login_set(struct at_job *job, const struct at_reply *reply)
{
	attach_again(job, job->in->data.user[0] ? reply->result.error : MODEM_OK);
}

static bool is_text(struct at_field field, const char *text)
{
	return field.length == strlen(text) && (!*text || !memcmp(field.text, text, field.length));
}

/* Many modems do not show the password. Then a login counts as different. */
static void got_logins(struct at_job *job, const struct at_reply *reply)
{
	const __typeof__(job->in->data) *data = &job->in->data;
	int kind = data->authentication == MODEM_AUTHENTICATION_PAP ? 1 : 2;
	struct at_fields fields;
	bool has_login = find_context(job, reply, &fields) && at_int(fields.at[1]) > 0;

	if (data->user[0] || data->password[0] ? has_login && at_int(fields.at[1]) == kind &&
							 is_text(fields.at[2], data->user) &&
							 is_text(fields.at[3], data->password)
					       : !has_login) {
		attach_again(job, MODEM_OK);
		return;
	}
	job->out->on = true;
	at_set_login(job, login_set);
}

static void define(struct at_job *job, const struct at_reply *reply);

/* A context that is active cannot be changed. Detaching would end a call over LTE. */
static void defined(struct at_job *job, const struct at_reply *reply)
{
	if (!reply->result.error) {
		at_try(job, got_logins, "AT+CGAUTH?");
	} else if (job->value) {
		attach_again(job, reply->result.error);
	} else if (job->at->known.calls.count) {
		at_reject(job, MODEM_ERROR_BUSY, "it cannot be changed during a call");
	} else {
		job->value = true;
		job->seconds = ATTACH_SECONDS;
		modem_refresh_later(job->modem, MODEM_TOPIC_DATA_CALLS, 0);
		at_ask(job, define, "AT+CGATT=0");
	}
}

static void define(struct at_job *job, const struct at_reply *reply)
{
	job->out->on = true;
	job->seconds = 0;
	at_try(job, defined, "AT+CGDCONT=%d,\"%s\",\"%s\"", job->index,
	       at_context_types[job->in->data.ip], job->in->data.apn);
}

static void got_definitions(struct at_job *job, const struct at_reply *reply)
{
	struct at_fields fields;

	if (find_context(job, reply, &fields) && at_is(fields.at[2], job->in->data.apn) &&
	    at_is(fields.at[1], at_context_types[job->in->data.ip]))
		at_try(job, got_logins, "AT+CGAUTH?");
	else
		define(job, NULL);
}

/* The standard attaches with context 0, and Qualcomm's firmware, which has none, with 1. */
static void got_range(struct at_job *job, const struct at_reply *reply)
{
	const char *range = strchr(reply->lines, '(');

	job->index = range && range[1] == '0' ? 0 : 1;
	job->at->known.attach_context = job->index;
	at_ask(job, got_definitions, "AT+CGDCONT?");
}

const struct at_operation at_attach_operations[] = {
	{ MODEM_SET_ATTACH_APN, "AT+CGDCONT=?", got_range, .lane = AT_LANE_DATA },
	{ 0 },
};
