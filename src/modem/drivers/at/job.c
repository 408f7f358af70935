#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/text.h"
#include "modem/drivers/at/at.h"

#define DEFAULT_SECONDS 5
#define REPEATS_MAX 2

struct at_job *at_job_new(struct at_modem *at, struct modem_request *request, size_t lane)
{
	struct at_job *job = calloc(1, sizeof(*job));

	if (!job)
		return NULL;
	job->at = at;
	job->request = request;
	job->in = request ? &request->in : NULL;
	job->out = request ? &request->out : NULL;
	job->channel = &at->links[MIN(lane, at->channel_count - 1)].channel;
	job->flags = lane == AT_LANE_MAIN ? 0 : AT_SLOW;
	return job;
}

void at_finish(struct at_job *job, enum modem_error error)
{
	if (job->request)
		modem_complete(job->request, error);
	else if (error && error != MODEM_ERROR_UNAVAILABLE)
		at_fail(job->at, "it cannot be set up");
	free(job);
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
	text_copy(job->request->detail, sizeof(job->request->detail), detail);
	at_finish(job, error);
}

static void replied(struct at_command *command, const struct at_reply *reply)
{
	struct at_job *job = container_of(command, struct at_job, command);
	enum modem_error error = reply->result.error;

	/* The driver's own jobs only ask and set switches, which may be done twice. */
	if (error == MODEM_ERROR_TIMEOUT && !job->request && job->repeats++ < REPEATS_MAX) {
		at_channel_submit(job->channel, command);
		return;
	}
	job->repeats = 0;
	command->payload[0] = '\0';
	if (!error || (job->tolerant && reply->final))
		job->step(job, reply);
	else if (job->has_outcome)
		at_finish(job, job->error);
	else
		at_done(job, reply);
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
	command->timeout_ns = modem_delay_ns(
		job->at->modem, 1000 * (job->seconds ? job->seconds : DEFAULT_SECONDS));
	command->done = replied;
	job->step = step;
	job->tolerant = tolerant;
	job->started = true;
	at_channel_submit(job->channel, command);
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

static const struct at_operation *find_operation(enum modem_request_kind kind)
{
	static const struct at_operation *const tables[] = {
		at_device_operations, at_sim_operations,     at_network_operations,
		at_call_operations,   at_service_operations, at_message_operations,
		at_data_operations,
	};

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++) {
		for (const struct at_operation *row = tables[i]; row->step; row++) {
			if (row->kind == kind)
				return row;
		}
	}
	return NULL;
}

void at_job_start(struct at_modem *at, struct modem_request *request)
{
	const struct at_operation *operation = find_operation(request->kind);
	struct at_job *job = operation ? at_job_new(at, request, operation->lane) : NULL;

	if (!job) {
		modem_complete(request, operation ? MODEM_ERROR_BUSY : MODEM_ERROR_UNSUPPORTED);
		return;
	}
	job->seconds = operation->seconds;
	job->flags |= operation->flags | (modem_is_urgent(request->kind) ? AT_URGENT : 0);
	if (operation->command)
		at_ask(job, operation->step, "%s", operation->command);
	else
		operation->step(job, NULL);
}
