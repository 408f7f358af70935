/*
 * A request on its way through a driver: a chain of steps, each of which sends a command, pauses or
 * ends the job. A driver's own jobs, which set the modem up, have no request.
 *
 * Where replies carry a number, `transmit` calls modem_job_await with a key made of it, and the
 * receiver gives each reply to the job that modem_job_find returns. Any number of jobs can wait at
 * once. Where they do not (AT), the driver does its own matching and timing, and reports a timeout
 * as a reply.
 */
#pragma once

#include "modem/driver.h"

#define MODEM_JOB_MEMBERS                                                                          \
	struct list link;                                                                          \
	struct modem *modem;                                                                       \
	struct modem_request *request; /* this and the next two are NULL in a driver's own job */  \
	const union modem_arguments *in;                                                           \
	union modem_result *out;                                                                   \
	int seconds;	  /* for each command; 0 for the driver's default */                       \
	int index, value; /* for the steps' own use, as is `error` */                              \
	enum modem_error error;                                                                    \
	bool has_outcome; /* `error` is the request's, even if the command that follows is lost */ \
	void (*abandon)(struct modem_job *); /* optional: undoes a job that ends in an error */    \
	uint64_t key; /* of the reply that it waits for, or 0; the rest is the core's */           \
	struct loop_timer timer;                                                                   \
	int64_t sent_ns;                                                                           \
	unsigned int repeats;                                                                      \
	bool tolerant;

struct modem_job {
	MODEM_JOB_MEMBERS
};

/*
 * Begins a driver's type of job. As with Linux's struct_group, its steps name the members directly,
 * and give `&job->base` to the functions below.
 */
#define MODEM_JOB_HEAD                    \
	union {                           \
		struct modem_job base;    \
		struct {                  \
			MODEM_JOB_MEMBERS \
		};                        \
	}

/*
 * A zeroed job of the driver's own. Its commands only ask and set switches, so one that times out
 * is sent again. If it ends in an error, or there is no memory (NULL), the modem is dropped.
 */
struct modem_job *modem_job_new(struct modem *modem);

/* Transmits the command that the driver has prepared. If `tolerant`, the step also gets a refusal.
 */
void modem_job_send(struct modem_job *job, bool tolerant);

/* Starts the timeout of a reply with this key, which is not 0. */
void modem_job_await(struct modem_job *job, uint64_t key);
int64_t modem_job_timeout_ns(const struct modem_job *job);

/* The oldest job that waits with this key, or NULL. */
struct modem_job *modem_job_find(struct modem *modem, uint64_t key);

/* All jobs, oldest first, by their `link`. */
struct list *modem_jobs(struct modem *modem);

/* The outcome of the job's command. `reply` is NULL if the modem gave none. */
void modem_job_reply(struct modem_job *job, const void *reply, enum modem_error error);

/* Anything has come from the modem. Three timeouts in a row without this drop it. */
void modem_heard(struct modem *modem);

/* Takes the next step later. */
void modem_job_pause(struct modem_job *job, int milliseconds);

/* These end and free the job. */
void modem_job_finish(struct modem_job *job, enum modem_error error);
void modem_job_fail(struct modem_job *job, enum modem_error error, const char *format, ...)
	PRINTF(3, 4);
