/* A RIL request on its way through the modem, and the table rows that describe each kind. */
#pragma once

#include "modem/frontends/ril/library.h"

struct ril_job;

/* Calls either job_reply or job_continue, once. */
typedef void ril_step(struct ril_job *job, const union modem_result *out);

struct ril_job {
	struct library *library;
	const struct ril_handler *handler;
	void *token;
	ril_step *next;
	/* What a later step needs of an earlier one. Starts as zeros. */
	union {
		struct modem_sim sim;
		struct modem_registration registration;
		char imei[MODEM_NAME_SIZE];
		enum modem_ip roaming_ip;
		struct {
			int ids[MODEM_DATA_CALLS_MAX];
			size_t count;
			enum modem_error error;
		} data_calls;
	} kept;
	struct modem_request request;
};

/* A request's payload as the daemon gave it. */
struct arguments {
	const void *data;
	size_t length;
};

/* What `prepare` returns. Any other value completes the request with that error. */
#define JOB_SUBMIT (-2)	  /* send it on to the modem */
#define JOB_ANSWERED (-3) /* from job_answer */

/* The kind in a row whose `prepare` never submits. */
#define JOB_WITHOUT_MODEM MODEM_REQUEST_KINDS

/* What follows when the modem's request has failed. */
enum ril_failure {
	FAILURE_BARE,	  /* the error alone */
	FAILURE_FINISHED, /* `finish` runs, on what the modem left in the result */
	FAILURE_PADDED,	  /* it runs on zeros, if the dialect wants a payload with the error */
};

struct ril_handler {
	enum ril_request number;
	enum modem_request_kind kind;
	/* Fills in the zeroed request.in. NULL if there is nothing to fill in. */
	int (*prepare)(struct ril_job *job, const struct arguments *arguments);
	ril_step *finish; /* NULL for an answer without a payload */
	enum ril_failure failure;
};

/* Each ends with a row of zeros. */
extern const struct ril_handler device_handlers[], sim_handlers[], sim_file_handlers[],
	network_handlers[], network_type_handlers[], voice_handlers[], supplementary_handlers[],
	sms_handlers[], cbs_handlers[], ussd_handlers[], data_handlers[], apdu_handlers[],
	stk_handlers[], cells_handlers[];

/* With the RIL's number for request.error. */
void job_reply(struct ril_job *job, const void *data, size_t length);
void job_reply_text(struct ril_job *job, const char *text);

/* Asks the modem for more, with request.in as it is. `next` runs whether that fails or not. */
void job_continue(struct ril_job *job, enum modem_request_kind kind, ril_step *next);

/* For `prepare`: succeeds without the modem. */
int job_answer(struct ril_job *job, const void *data, size_t length);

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

/* For the many requests of one integer, one string or nothing. */
int prepare_success(struct ril_job *job, const struct arguments *arguments);
int prepare_flag(struct ril_job *job, const struct arguments *arguments);
int prepare_number(struct ril_job *job, const struct arguments *arguments);
int prepare_text(struct ril_job *job, const struct arguments *arguments);
void finish_nothing(struct ril_job *job, const union modem_result *out);
void finish_flag(struct ril_job *job, const union modem_result *out);
void finish_number(struct ril_job *job, const union modem_result *out);
void finish_text(struct ril_job *job, const union modem_result *out);

/* Appends. NULL is empty. */
bool apdu_from_hex(struct modem_apdu *apdu, const char *hex);
void finish_apdu(struct ril_job *job, const union modem_result *out);

/* Clients name a message on the SIM by its record in the card's file, counted from 1. */
int sms_record_of_slot(const struct library *library, int slot);

void ussd_pass_on(struct library *library, const struct modem_event *event);

/* These serve both an answer and an event. The dialect says how much of the signal to pass. */
struct ril_wide_signal signal_for_ril(const struct modem_signal *signal);

/* Packs them at the dialect's size, and returns the length. The strings stay those of `calls`. */
size_t data_calls_for_ril(const struct ril_dialect *dialect, const struct modem_data_call *calls,
			  size_t count, struct ril_wide_data_call *out);
