#include "modem/core/job.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "modem/core/internal.h"
#include "modem/net/net.h"

#define REPEATS_MAX 2
#define SILENT_TIMEOUTS_MAX 3

static struct modem_job *allocate(struct modem *modem)
{
	struct modem_job *job = calloc(1, modem->driver->job_size);

	if (job) {
		job->modem = modem;
		list_append(&modem->connection.jobs, &job->link);
	}
	return job;
}

struct modem_job *modem_job_new(struct modem *modem)
{
	struct modem_job *job = allocate(modem);

	if (job)
		modem->connection.own_jobs++;
	else
		modem_drop(modem, "out of memory");
	return job;
}

void modem_job_start(struct modem *modem, struct modem_request *request)
{
	const void *operation = modem_find_operation(modem->driver, request->kind);
	struct modem_job *job = operation ? allocate(modem) : NULL;

	if (!job) {
		modem_complete(request, operation ? MODEM_ERROR_BUSY : MODEM_ERROR_UNSUPPORTED);
		return;
	}
	job->request = request;
	job->in = &request->in;
	job->out = &request->out;
	job->sent_ns = clock_now_ns();
	modem->driver->start(modem->state, job, operation);
}

static void own_job_ended(struct modem *modem, enum modem_error error)
{
	modem->connection.own_jobs--;
	if (error && error != MODEM_ERROR_UNAVAILABLE)
		modem_drop(modem, "it cannot be set up");
	if (!error && !modem->connection.own_jobs && !modem_is_dropped(modem) &&
	    modem->driver->set_up)
		modem->driver->set_up(modem->state);
}

void modem_job_finish(struct modem_job *job, enum modem_error error)
{
	list_remove(&job->link);
	loop_timer_stop(&job->timer);
	if (error && job->abandon)
		job->abandon(job);
	if (job->request)
		modem_net_complete(job, error);
	else
		own_job_ended(job->modem, error);
	free(job);
}

void modem_job_fail(struct modem_job *job, enum modem_error error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	if (job->request)
		vsnprintf(job->request->detail, sizeof(job->request->detail), format, arguments);
	va_end(arguments);
	modem_job_finish(job, error);
}

void modem_job_send(struct modem_job *job, bool tolerant)
{
	job->tolerant = tolerant;
	job->repeats = 0;
	job->modem->driver->transmit(job);
}

void modem_job_reply(struct modem_job *job, const void *reply, enum modem_error error)
{
	const struct modem_driver *driver = job->modem->driver;

	loop_timer_stop(&job->timer);
	job->key = 0;
	if (error == MODEM_ERROR_TIMEOUT && !job->request && job->repeats++ < REPEATS_MAX)
		driver->transmit(job);
	else if (!error || (job->tolerant && reply))
		driver->step(job, reply);
	else if (job->has_outcome)
		modem_job_finish(job, job->error);
	else if (reply)
		driver->refused(job, reply);
	else
		modem_job_finish(job, error);
}

void modem_heard(struct modem *modem)
{
	modem->connection.timeouts = 0;
}

static void timed_out(struct loop_timer *timer)
{
	struct modem_job *job = container_of(timer, struct modem_job, timer);
	struct modem_connection *connection = &job->modem->connection;

	/* Commands that were lost together count once. */
	if (job->sent_ns >= connection->last_timeout_ns) {
		connection->last_timeout_ns = clock_now_ns();
		if (++connection->timeouts >= SILENT_TIMEOUTS_MAX)
			modem_drop(job->modem, "it does not answer");
	}
	modem_disturbed(job->modem);
	modem_job_reply(job, NULL, MODEM_ERROR_TIMEOUT);
}

int64_t modem_job_timeout_ns(const struct modem_job *job)
{
	return modem_delay_ns(
		job->modem, INT64_C(1000) * (job->seconds ?: job->modem->driver->default_seconds));
}

void modem_job_await(struct modem_job *job, uint64_t key)
{
	job->key = key;
	job->sent_ns = clock_now_ns();
	loop_timer_start(job->modem->loop, &job->timer, modem_job_timeout_ns(job), timed_out);
}

struct list *modem_jobs(struct modem *modem)
{
	return &modem->connection.jobs;
}

struct modem_job *modem_job_find(struct modem *modem, uint64_t key)
{
	struct modem_job *job;

	list_for_each(job, modem_jobs(modem), link) {
		if (key && job->key == key)
			return job;
	}
	return NULL;
}

static void pause_over(struct loop_timer *timer)
{
	struct modem_job *job = container_of(timer, struct modem_job, timer);

	job->modem->driver->step(job, NULL);
}

void modem_job_pause(struct modem_job *job, int milliseconds)
{
	loop_timer_start(job->modem->loop, &job->timer, modem_delay_ns(job->modem, milliseconds),
			 pause_over);
}
