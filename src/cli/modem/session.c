#include "cli/modem/session.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"
#include "base/text_file.h"
#include "cli/modem/describe.h"
#include "cli/modem/find.h"
#include "modem/drivers.h"

#define EVENTS_MAX 1024
#define SECRET_LINE_MAX 256
#define WOKEN 1

struct queued_event {
	struct list link;
	struct modem_event event;
};

struct session_options session_options = { .root = "" };

static struct {
	struct loop *loop;
	struct modem *modem;
	struct loop_task wake;
	struct list events;
	size_t event_count;
	bool answered, interrupted, catches_signals;
	struct text_file *input;
} session;

/* As a task, it comes behind a signal of the same round, which must not be lost. */
static void stop_waiting(struct loop_task *task)
{
	loop_quit(session.loop, WOKEN);
}

static void answered(struct modem_request *request)
{
	session.answered = true;
	loop_task_queue(session.loop, &session.wake, stop_waiting);
}

static void acknowledged(struct modem_request *request)
{
	free(request);
}

bool session_output_is_safe(void)
{
	/* Pipes and terminals cannot be synchronised, which is no fault. */
	return fflush(stdout) == 0 && !ferror(stdout) &&
	       (fsync(STDOUT_FILENO) == 0 || errno == EINVAL || errno == EROFS);
}

bool session_show_direct_sms(const struct modem_pdu *pdu)
{
	struct json_object *out = json_object_new_object();

	report_string(out, "event", "sms");
	describe_pdu(out, pdu);
	report_print(out);
	return session_output_is_safe();
}

/* A modem that acknowledges by itself keeps no copy, so the message is shown whatever runs. */
static void take_unawaited(const struct modem_pdu *pdu)
{
	struct modem_request *request = calloc(1, sizeof(*request));
	bool shown = session_show_direct_sms(pdu);

	if (!request)
		return;
	request->kind = MODEM_ACKNOWLEDGE_SMS;
	request->in.acknowledge.taken = shown;
	request->done = acknowledged;
	modem_submit(session.modem, request);
}

static void queue_event(void *user, const struct modem_event *event)
{
	struct queued_event *queued;

	if (event->kind == MODEM_EVENT_SMS && !event->sms.awaited)
		take_unawaited(&event->sms.pdu);
	if (event->kind == MODEM_EVENT_SMS && !session_options.takes_direct_sms)
		return;
	if (session.event_count < EVENTS_MAX && (queued = malloc(sizeof(*queued)))) {
		queued->event = *event;
		list_append(&session.events, &queued->link);
		session.event_count++;
		loop_task_queue(session.loop, &session.wake, stop_waiting);
	}
}

static bool wait_for_something(void)
{
	/* Not earlier: until now, a signal has to end a read of standard input. */
	if (!session.catches_signals)
		session.catches_signals = loop_quit_on_signals(session.loop) == 0;
	if (loop_run(session.loop) == WOKEN)
		return true;
	session.interrupted = true;
	return false;
}

enum modem_error session_ask(struct modem_request *request, enum modem_request_kind kind)
{
	request->kind = kind;
	request->done = answered;
	session.answered = false;
	if (session.modem)
		modem_submit(session.modem, request);
	while (session.modem && !session.answered && wait_for_something())
		continue;
	if (!session.answered) {
		/* Closing is the one way to get the request back. */
		modem_close(take_pointer(session.modem));
		request->error = MODEM_ERROR_CANCELLED;
		request->detail[0] = '\0';
		memset(&request->out, 0, sizeof(request->out));
		if (modem_request_is(kind, MODEM_SPENDS_TRY))
			request->out.tries = MODEM_UNKNOWN;
	}
	return request->error;
}

int session_complain(const struct modem_request *request, const char *action)
{
	static const char *const next_steps[] = {
		[MODEM_ERROR_UNAVAILABLE] =
			"\nCheck --device and --protocol, and who else uses it.",
		[MODEM_ERROR_RADIO_OFF] = "\nTurn it on with 'handset modem radio on'.",
		[MODEM_ERROR_NO_NETWORK] =
			"\nSee 'handset modem status' and 'handset modem register'.",
		[MODEM_ERROR_NEEDS_PIN] = "\nEnter it with 'handset modem pin'.",
		[MODEM_ERROR_NEEDS_PUK] = "\nEnter it with 'handset modem pin --puk'.",
	};
	enum modem_error error = request->error;
	const char *next =
		error < ARRAY_SIZE(next_steps) && next_steps[error] ? next_steps[error] : "";

	if (error == MODEM_ERROR_INVALID || error == MODEM_ERROR_NO_LINK ||
	    (error == MODEM_ERROR_UNAVAILABLE && request->detail[0]))
		log_error("cannot %s: %s%s", action, request->detail, next);
	else if (request->detail[0])
		log_error("cannot %s: %s (%s)%s", action, modem_error_text(error), request->detail,
			  next);
	else
		log_error("cannot %s: %s%s", action, modem_error_text(error), next);
	return error == MODEM_ERROR_INVALID ? EXIT_USAGE : -EIO;
}

int session_do(struct modem_request *request, enum modem_request_kind kind, const char *action)
{
	return session_ask(request, kind) ? session_complain(request, action) : 0;
}

static void wake(struct loop_timer *timer)
{
	loop_task_queue(session.loop, &session.wake, stop_waiting);
}

int session_next_event(struct modem_event *event, int64_t deadline_ns)
{
	struct loop_timer timer = { 0 };

	if (deadline_ns)
		loop_timer_start_at(session.loop, &timer, deadline_ns, wake);
	while (!session.interrupted && !session.event_count &&
	       (!deadline_ns || loop_timer_active(&timer)) && wait_for_something())
		continue;
	loop_timer_stop(&timer);
	if (session.interrupted || !session.event_count)
		return session.interrupted ? -EINTR : -ETIME;

	struct queued_event *queued = list_first(&session.events, struct queued_event, link);

	*event = queued->event;
	list_remove(&queued->link);
	session.event_count--;
	free(queued);
	return 0;
}

enum modem_radio session_radio(void)
{
	return session.modem ? modem_radio(session.modem) : MODEM_RADIO_UNAVAILABLE;
}

const struct modem *session_modem(void)
{
	return session.modem;
}

void session_listen_to_toolkit(void)
{
	modem_toolkit_listen(session.modem, true);
}

void session_set(char *field, size_t size, const char *text)
{
	memcpy(field, text, MIN(strlen(text) + 1, size));
}

int session_read_secret(const char *operand, char *field, size_t size)
{
	int result = 0;
	char *line;

	if (strcmp(operand, "-") != 0) {
		session_set(field, size, operand);
		return 0;
	}
	if (!session.input)
		result = text_file_open("-", SECRET_LINE_MAX, &session.input);
	while (result >= 0 && (result = text_file_read_line(session.input, &line)) > 0) {
		if (*(line = text_trim(line))) {
			session_set(field, size, line);
			return 0;
		}
	}
	return log_fail(-EIO, "cannot read standard input: %s",
			result ? text_file_strerror(result) : "it has no further line");
}

static int choose_ports(struct modem_config *config)
{
	const struct session_options *options = &session_options;
	static char found[PATH_MAX];

	modem_flags_apply(config);
	if (options->devices.count > MODEM_PORTS_MAX)
		return command_misuse("name at most %d ports with --device", MODEM_PORTS_MAX);
	memcpy(config->ports, options->devices.items, options->devices.count * sizeof(char *));
	if (!options->devices.count) {
		if (!find_modem(options->root, config->protocol ?: options->wanted_protocol, found))
			return command_misuse(
				"no modem was found; 'handset doctor' tells what is there\n"
				"Name its port with --device, such as /dev/ttyUSB2, /dev/cdc-wdm0 or qrtr.");
		config->ports[0] = found;
		log_info("using the modem on %s", found);
	}
	warn_of_modem_manager(options->root, config->ports);
	return 0;
}

int session_run(int (*body)(int count, char **operands), int count, char **operands)
{
	const struct session_options *options = &session_options;
	struct modem_config config = {
		.interface = options->interface,
		.system_root = options->root,
		.several_data_calls = options->several_data_calls,
		.keeps_links = options->keeps_links,
		.log_private = options->log_private,
		.receive_direct_sms = options->takes_direct_sms,
		.event = queue_event,
		.toolkit = options->uses_toolkit,
		.serves_ims = options->serves_ims,
	};
	struct queued_event *queued;

	if (choose_ports(&config))
		return EXIT_USAGE;
	/* The model's notes of coming and going would only repeat a command's own message. */
	if (!log_enabled(LOG_LEVEL_DEBUG))
		log_set_level(LOG_LEVEL_WARNING);
	list_init(&session.events);
	session.loop = loop_new();
	if (!session.loop)
		return log_fail(-errno, "cannot make an event loop: %s", strerror(errno));

	int result = modem_open(session.loop, &config, &session.modem);

	if (result == 0)
		result = body(count, operands);
	else if (result == -EINVAL)
		result = EXIT_USAGE;
	modem_close(session.modem);
	list_for_each_safe(queued, &session.events, link)
		free(queued);
	if (session.input)
		text_file_close(session.input);
	loop_task_cancel(&session.wake);
	loop_free(session.loop);
	return result;
}
