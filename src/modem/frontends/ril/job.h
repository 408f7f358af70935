/* A RIL request on its way through the modem, and the table rows that describe each kind. */
#pragma once

#include "modem/frontends/ril/library.h"

struct ril_job {
	struct library *library;
	const struct ril_handler *handler;
	void *token;
	struct modem_request request;
};

/* A request's payload as the daemon gave it. */
struct arguments {
	const void *data;
	size_t length;
};

/* What `prepare` returns to send the request on. Any other value completes it with that error. */
#define JOB_SUBMIT (-2)

struct ril_handler {
	enum ril_request number;
	enum modem_request_kind kind;
	/* Fills in the zeroed request.in. NULL if there is nothing to fill in. */
	int (*prepare)(struct ril_job *job, const struct arguments *arguments);
	/* Calls job_reply once. NULL for an answer without a payload. */
	void (*finish)(struct ril_job *job, const union modem_result *out);
	bool finish_errors; /* `finish` also runs when the request failed */
};

/* Each ends with a row of zeros. */
extern const struct ril_handler device_handlers[], sim_handlers[], network_handlers[],
	call_handlers[], sms_handlers[], ussd_handlers[], data_handlers[];

/* With the RIL's number for request.error. */
void job_reply(struct ril_job *job, const void *data, size_t length);

/* An item of a list of strings; "" if it is NULL or the list is shorter. */
const char *arguments_string(const struct arguments *arguments, size_t index);
size_t arguments_string_count(const struct arguments *arguments);

/* An item of a list of integers. False if the list is shorter. */
bool arguments_int(const struct arguments *arguments, size_t index, int *value);

/* A decimal number in a list of strings; `*value` stays as it is for "". False if it is none. */
bool arguments_decimal(const struct arguments *arguments, size_t index, int *value);

/* Into an array of the request. NULL is empty. False if the text does not fit whole. */
#define COPY_TEXT(array, text) job_copy_text(array, sizeof(array), text)
bool job_copy_text(char *out, size_t size, const char *text);

/* The same for a number, which gets its plus sign if the address type is international. */
bool job_copy_number(char *out, size_t size, const char *number, int address_type);
int address_type_of(const char *number);

static inline int submit_if(bool well_formed)
{
	return well_formed ? JOB_SUBMIT : RIL_GENERIC_FAILURE;
}

static inline const char *null_if_empty(const char *text)
{
	return *text ? text : NULL;
}

/* For the many requests of one integer or one string. */
int prepare_flag(struct ril_job *job, const struct arguments *arguments);
int prepare_number(struct ril_job *job, const struct arguments *arguments);
int prepare_text(struct ril_job *job, const struct arguments *arguments);
void finish_flag(struct ril_job *job, const union modem_result *out);
void finish_number(struct ril_job *job, const union modem_result *out);
void finish_text(struct ril_job *job, const union modem_result *out);

void ussd_pass_on(struct library *library, const struct modem_event *event);

/* These serve both an answer and an event. */
struct ril_signal signal_for_ril(const struct modem_signal *signal);

/* Returns the length in bytes. The strings stay those of `calls`. */
size_t data_calls_for_ril(const struct modem_data_calls *calls,
			  struct ril_data_call out[static MODEM_DATA_CALLS_MAX]);
