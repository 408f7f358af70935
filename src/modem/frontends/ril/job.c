#include "modem/frontends/ril/job.h"

#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"

#define ADDRESS_UNKNOWN 129
#define ADDRESS_INTERNATIONAL 145

static const struct ril_handler *const families[] = {
	voice_handlers,	   network_handlers,	   sms_handlers,	  sim_handlers,
	sim_file_handlers, supplementary_handlers, network_type_handlers, ussd_handlers,
	cbs_handlers,	   data_handlers,	   device_handlers,	  apdu_handlers,
	stk_handlers,	   cells_handlers,
};

/* Errors without a row are a generic failure. A timeout is one, as the request may have worked. */
static const enum ril_error errors[] = {
	[MODEM_ERROR_UNAVAILABLE] = RIL_RADIO_NOT_AVAILABLE,
	[MODEM_ERROR_RADIO_OFF] = RIL_RADIO_NOT_AVAILABLE,
	[MODEM_ERROR_UNSUPPORTED] = RIL_NOT_SUPPORTED,
	[MODEM_ERROR_CANCELLED] = RIL_CANCELLED,
	[MODEM_ERROR_NO_NETWORK] = RIL_NOT_BEFORE_REGISTRATION,
	[MODEM_ERROR_DENIED] = RIL_ILLEGAL_SIM_OR_DEVICE,
	[MODEM_ERROR_NO_SIM] = RIL_SIM_ABSENT,
	[MODEM_ERROR_WRONG_PASSWORD] = RIL_PASSWORD_INCORRECT,
	[MODEM_ERROR_NEEDS_PIN2] = RIL_PIN2_NEEDED,
	[MODEM_ERROR_NEEDS_PUK2] = RIL_PUK2_NEEDED,
	[MODEM_ERROR_FIXED_DIALLING] = RIL_FIXED_DIALLING,
	[MODEM_ERROR_TRY_AGAIN] = RIL_SMS_RETRY,
};

static const struct ril_handler *find_handler(const struct library *library, int request)
{
	if (request > library->dialect->last_request)
		return NULL;
	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		for (const struct ril_handler *handler = families[i]; handler->number; handler++)
			if ((int)handler->number == request)
				return handler;
	return NULL;
}

bool library_supports(const struct library *library, int request)
{
	return find_handler(library, request) != NULL;
}

void job_reply(struct ril_job *job, const void *data, size_t length)
{
	size_t cause = job->request.error;
	int error = cause < ARRAY_SIZE(errors) ? errors[cause] : RIL_SUCCESS;

	if (cause != MODEM_OK && error == RIL_SUCCESS)
		error = RIL_GENERIC_FAILURE;
	job->library->env->complete(job->token, error, (void *)data, length);
}

void job_reply_text(struct ril_job *job, const char *text)
{
	job_reply(job, text, strlen(text) + 1);
}

int job_answer(struct ril_job *job, const void *data, size_t length)
{
	job->library->env->complete(job->token, RIL_SUCCESS, (void *)data, length);
	return JOB_ANSWERED;
}

void job_continue(struct ril_job *job, enum modem_request_kind kind, ril_step *next)
{
	job->request.kind = kind;
	job->next = next;
	modem_submit(job->library->modem, &job->request);
}

static void job_free(struct ril_job *job)
{
	/* The arguments may be a PIN. The barrier keeps the compiler from dropping the wipe. */
	memset(&job->request.in, 0, sizeof(job->request.in));
	__asm__ volatile("" : : "r"(job) : "memory");
	free(job);
}

static ril_step *first_step(struct ril_job *job)
{
	const struct ril_handler *handler = job->handler;

	if (handler->finish && (!job->request.error || handler->failure == FAILURE_FINISHED))
		return handler->finish;
	if (handler->failure != FAILURE_PADDED || !job->library->dialect->pads_failures)
		return finish_nothing;
	memset(&job->request.out, 0, sizeof(job->request.out));
	return handler->finish;
}

static void on_done(struct modem_request *request)
{
	struct ril_job *job = container_of(request, struct ril_job, request);
	const struct ril_handler *handler = job->handler;
	ril_step *step = job->next ? job->next : first_step(job);

	if (request->error)
		log_debug("request %d failed: %s%s%s", handler->number,
			  modem_error_text(request->error), *request->detail ? ": " : "",
			  request->detail);
	job->next = NULL;
	step(job, &request->out);
	if (!job->next)
		job_free(job);
}

void library_request(struct library *library, int request, const void *data, size_t length,
		     void *token)
{
	const struct ril_handler *handler = find_handler(library, request);
	struct ril_job *job = handler ? malloc(sizeof(*job)) : NULL;
	struct arguments arguments = { data, data ? length : 0 };

	sms_ack_client_is_alive(&library->acks);
	if (!job) {
		library->env->complete(token, handler ? RIL_GENERIC_FAILURE : RIL_NOT_SUPPORTED,
				       NULL, 0);
		return;
	}
	job->library = library;
	job->handler = handler;
	job->token = token;
	job->next = NULL;
	memset(&job->kept, 0, sizeof(job->kept));
	job->request.kind = handler->kind;
	job->request.done = on_done;
	memset(&job->request.in, 0, sizeof(job->request.in));

	int result = handler->prepare ? handler->prepare(job, &arguments) : JOB_SUBMIT;

	if (result == JOB_SUBMIT) {
		modem_submit(library->modem, &job->request);
		return;
	}
	if (result == RIL_GENERIC_FAILURE)
		log_limited("refusing the client's request %d: an argument is missing, too long or "
			    "out of place",
			    request);
	if (result != JOB_ANSWERED)
		library->env->complete(token, result, NULL, 0);
	job_free(job);
}

size_t arguments_string_count(const struct arguments *arguments)
{
	return arguments->length / sizeof(char *);
}

const char *arguments_string(const struct arguments *arguments, size_t index)
{
	const char *const *strings = arguments->data;

	return index < arguments_string_count(arguments) && strings[index] ? strings[index] : "";
}

bool arguments_int(const struct arguments *arguments, size_t index, int *value)
{
	if (index >= arguments->length / sizeof(int))
		return false;
	*value = ((const int *)arguments->data)[index];
	return true;
}

bool arguments_decimal(const struct arguments *arguments, size_t index, int *value)
{
	const char *text = arguments_string(arguments, index);
	int64_t number = *value;

	if (*text && text_to_int(text, INT32_MIN, INT32_MAX, &number) < 0)
		return false;
	*value = (int)number;
	return true;
}

bool job_copy_text(char *out, size_t size, const char *text)
{
	return text_copy(out, size, text ? text : "");
}

bool job_copy_number(char *out, size_t size, const char *number, int address_type)
{
	if (number && *number && *number != '+' && address_type == ADDRESS_INTERNATIONAL)
		return text_format(out, size, "+%s", number);
	return job_copy_text(out, size, number);
}

int address_type_of(const char *number)
{
	return *number == '+' ? ADDRESS_INTERNATIONAL : ADDRESS_UNKNOWN;
}

int prepare_success(struct ril_job *job, const struct arguments *arguments)
{
	return RIL_SUCCESS;
}

int prepare_flag(struct ril_job *job, const struct arguments *arguments)
{
	int value = 0;
	bool given = arguments_int(arguments, 0, &value);

	job->request.in.on = value > 0;
	return submit_if(given);
}

int prepare_number(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(arguments_int(arguments, 0, &job->request.in.number));
}

int prepare_text(struct ril_job *job, const struct arguments *arguments)
{
	return submit_if(arguments->data && COPY_TEXT(job->request.in.text, arguments->data));
}

void finish_nothing(struct ril_job *job, const union modem_result *out)
{
	job_reply(job, NULL, 0);
}

void finish_flag(struct ril_job *job, const union modem_result *out)
{
	job_reply(job, &(int){ out->on }, sizeof(int));
}

void finish_number(struct ril_job *job, const union modem_result *out)
{
	job_reply(job, &out->number, sizeof(int));
}

void finish_text(struct ril_job *job, const union modem_result *out)
{
	job_reply_text(job, out->text);
}
