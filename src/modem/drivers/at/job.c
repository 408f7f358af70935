/* The steps of a job as AT commands. */
#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"
#include "modem/drivers/at/at.h"

static struct at_job *job_of(struct modem_job *base)
{
	return container_of(base, struct at_job, base);
}

static void place(struct at_job *job, struct at_modem *at, size_t lane)
{
	job->at = at;
	job->channel = &at->links[MIN(lane, at->channel_count - 1)].channel;
	job->flags = lane == AT_LANE_MAIN ? 0 : AT_SLOW;
}

struct at_job *at_job_new(struct at_modem *at)
{
	struct modem_job *base = modem_job_new(at->modem);

	if (!base)
		return NULL;
	place(job_of(base), at, AT_LANE_MAIN);
	return job_of(base);
}

void at_finish(struct at_job *job, enum modem_error error)
{
	modem_job_finish(&job->base, error);
}

void at_done(struct at_job *job, const struct at_reply *reply)
{
	const struct at_result *result = reply ? &reply->result : NULL;

	if (result && result->error && reply->final && job->request) {
		bool numeric = result->name && !strcasestr(reply->final, result->name);

		text_format(job->request->detail, sizeof(job->request->detail),
			    numeric ? "%s, %s" : "%s", reply->final, result->name);
	}
	at_finish(job, result ? result->error : MODEM_OK);
}

void at_parsed(struct at_job *job, bool understood)
{
	at_finish(job, understood ? MODEM_OK : MODEM_ERROR_BAD_REPLY);
}

void at_reject(struct at_job *job, enum modem_error error, const char *detail)
{
	modem_job_fail(&job->base, error, "%s", detail);
}

static void replied(struct at_command *command, const struct at_reply *reply)
{
	command->payload[0] = '\0';
	modem_job_reply(&container_of(command, struct at_job, command)->base,
			reply->final ? reply : NULL, reply->result.error);
}

void at_job_transmit(struct modem_job *base)
{
	struct at_job *job = job_of(base);
	struct at_modem *at = job->at;

	if (at->dial_up.online && job->channel == &at->links[at->channel_count - 1].channel)
		job->channel = &at->links[at->channel_count - 2].channel;
	at_channel_submit(job->channel, &job->command);
}

void at_job_step(struct modem_job *base, const void *reply)
{
	job_of(base)->step(job_of(base), reply);
}

void at_job_refused(struct modem_job *base, const void *reply)
{
	at_done(job_of(base), reply);
}

static void send_command(struct at_job *job, at_step step, bool tolerant, const char *format,
			 va_list arguments) PRINTF(4, 0);

static void send_command(struct at_job *job, at_step step, bool tolerant, const char *format,
			 va_list arguments)
{
	struct at_command *command = &job->command;

	if (vsnprintf(command->text, sizeof(command->text), format, arguments) >= AT_COMMAND_MAX) {
		at_finish(job, MODEM_ERROR_INVALID);
		return;
	}
	/* The steps of a job follow each other directly, so that requests take effect in order. */
	command->flags = job->flags | (job->started ? AT_NEXT : 0);
	command->timeout_ns = modem_job_timeout_ns(&job->base);
	command->done = replied;
	job->step = step;
	job->started = true;
	modem_job_send(&job->base, tolerant);
}

void at_ask(struct at_job *job, at_step step, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	send_command(job, step, false, format, arguments);
	va_end(arguments);
}

void at_try(struct at_job *job, at_step step, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	send_command(job, step, true, format, arguments);
	va_end(arguments);
}

static void run_next(struct at_job *job, const struct at_reply *reply)
{
	const char *command = job->script;
	size_t length = strcspn(command, " ");

	job->script += length + (command[length] == ' ');
	if (length)
		at_try(job, run_next, "%.*s", (int)length, command);
	else
		job->after_script(job, NULL);
}

void at_run(struct at_job *job, at_step step, const char *script)
{
	job->script = script ? script : "";
	job->after_script = step;
	run_next(job, NULL);
}

const char *at_line(const struct at_reply *reply, const char *name)
{
	const char *found = "";

	for (const char *line = reply->lines; *line; line = at_next_line(line)) {
		if (at_values(line, name))
			found = line;
	}
	return found;
}

int at_reply_int(const struct at_reply *reply, const char *name, size_t field)
{
	struct at_fields fields;

	at_split(at_line(reply, name), &fields);
	return at_int(fields.at[field]);
}

void at_job_start(void *state, struct modem_job *base, const void *row)
{
	const struct at_operation *operation = row;
	struct at_job *job = job_of(base);

	place(job, state, operation->lane);
	job->seconds = operation->seconds;
	job->flags |= operation->flags |
		      (modem_request_is(operation->kind, MODEM_URGENT) ? AT_URGENT : 0);
	if (operation->command)
		at_ask(job, operation->step, "%s", operation->command);
	else
		operation->step(job, NULL);
}
