/* Opening a modem, and the way of requests and events through it. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/core/internal.h"
#include "modem/net/net.h"

#define OUTSTANDING_MAX 512

struct loop *modem_loop(const struct modem *modem)
{
	return modem->loop;
}

const struct modem_config *modem_config(const struct modem *modem)
{
	return &modem->config;
}

int64_t modem_delay_ns(const struct modem *modem, int64_t milliseconds)
{
	return milliseconds * NS_PER_MS / 100 * modem->config.timeout_percent;
}

enum modem_radio modem_radio(const struct modem *modem)
{
	return modem->phase == MODEM_PHASE_UP ? modem->radio : MODEM_RADIO_UNAVAILABLE;
}

struct modem_request *modem_request_new(enum modem_request_kind kind,
					void (*done)(struct modem_request *request))
{
	struct modem_request *request = calloc(1, sizeof(*request));

	if (request) {
		request->kind = kind;
		request->done = done;
	}
	return request;
}

static void admit(struct modem *modem, struct modem_request *request)
{
	request->modem = modem;
	request->precedes_emergency = false;
	request->error = MODEM_OK;
	request->detail[0] = '\0';
	memset(&request->out, 0, sizeof(request->out));
	if (modem_request_is(request->kind, MODEM_SPENDS_TRY))
		request->out.tries = MODEM_UNKNOWN;
	modem->outstanding++;
	modem->ussd_requests += request->kind == MODEM_SEND_USSD;
}

void modem_complete(struct modem_request *request, enum modem_error error)
{
	struct modem *modem = request->modem;

	request->error = error;
	list_append(&modem->finished, &request->link);
	modem_wake(modem);
}

void modem_fail(struct modem_request *request, enum modem_error error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(request->detail, sizeof(request->detail), format, arguments);
	va_end(arguments);
	modem_complete(request, error);
}

void modem_tell(struct modem *modem, const struct modem_event *event)
{
	if (modem->config.event && modem->phase == MODEM_PHASE_UP)
		modem->config.event(modem->config.user, event);
}

static void set_radio(struct modem *modem, enum modem_radio radio)
{
	if (modem->radio == radio)
		return;
	modem->radio = radio;
	modem_tell(modem, &(struct modem_event){ MODEM_EVENT_RADIO, .radio = radio });
	modem_tell(modem, &(struct modem_event){ MODEM_EVENT_REGISTRATION });
}

static void finish(struct modem *modem, struct modem_request *request)
{
	enum modem_request_kind kind = request->kind;
	bool switched = kind == MODEM_SET_RADIO && !request->error;
	bool on = switched && request->in.on;

	list_remove(&request->link);
	modem->outstanding--;
	if (request->error == MODEM_ERROR_UNAVAILABLE && !request->detail[0])
		text_copy(request->detail, sizeof(request->detail), modem->absence);
	if (request->error == MODEM_ERROR_NO_NETWORK && modem->radio == MODEM_RADIO_OFF)
		request->error = MODEM_ERROR_RADIO_OFF;
	if (switched)
		set_radio(modem, on ? MODEM_RADIO_ON : MODEM_RADIO_OFF);
	modem_inbox_note(modem->inbox, request);
	modem_watch_result(modem, request);
	modem_toolkit_follow(modem, request);
	if (kind == MODEM_GET_CALLS && !request->error)
		modem_sound_follow(modem);
	request->done(request);

	if (kind == MODEM_SEND_USSD && !--modem->ussd_requests && modem->ussd_held) {
		modem->ussd_held = false;
		modem_tell(modem, &modem->ussd);
	}
}

void modem_finish_all(struct modem *modem)
{
	struct modem_request *request;

	while ((request = list_first(&modem->finished, struct modem_request, link)))
		finish(modem, request);
}

void modem_emit(struct modem *modem, const struct modem_event *event)
{
	/* Replies that came before the event are seen before it. */
	modem_finish_all(modem);
	if (event->kind == MODEM_EVENT_RADIO) {
		set_radio(modem, event->radio);
	} else if (event->kind == MODEM_EVENT_USSD && modem->ussd_requests) {
		if (!modem->ussd_held || event->ussd.text[0])
			modem->ussd = *event;
		modem->ussd_held = true;
	} else {
		modem_tell(modem, event);
	}
}

void modem_announce(struct modem *modem, enum modem_event_kind kind)
{
	modem_emit(modem, &(struct modem_event){ .kind = kind });
}

static bool is_emergency(const struct modem *modem, const struct modem_request *request)
{
	return request == &modem->emergency.step;
}

static void give_to_driver(struct modem *modem, struct modem_request *request)
{
	bool emergency = is_emergency(modem, request);

	if (modem->phase != MODEM_PHASE_UP && modem->phase != MODEM_PHASE_RESTORING) {
		modem_complete(request, MODEM_ERROR_UNAVAILABLE);
		return;
	}
	if (modem->driver->give_way && (emergency || modem_request_is(request->kind, MODEM_URGENT)))
		modem->driver->give_way(modem->state, emergency);
	modem_job_start(modem, request);
}

void modem_forward(struct modem *modem, struct modem_request *request)
{
	admit(modem, request);
	give_to_driver(modem, request);
}

static void route(struct modem *modem, struct modem_request *request)
{
	/* The SIM's numbers may have become known while it waited. */
	if (request->kind == MODEM_DIAL && modem_classify_dial(modem, request)) {
		modem_emergency_dial(modem, request);
		return;
	}
	if (modem_toolkit_intercept(modem, request))
		return;
	if (modem_request_is(request->kind, MODEM_ENDS_CALL) && !request->precedes_emergency)
		modem_emergency_hang_up(modem, request);
	if (request->kind == MODEM_SET_CALLER_ID)
		modem->caller_id = (enum modem_caller_id)request->in.number;
	if (request->kind == MODEM_DIAL && !request->in.dial.caller_id)
		request->in.dial.caller_id = modem->caller_id;

	if (request->kind == MODEM_GET_DATA_CAUSE) {
		request->out.number = modem->data_cause;
		modem_complete(request, MODEM_OK);
	} else {
		give_to_driver(modem, request);
	}
}

static void work(struct loop_task *task)
{
	struct modem *modem = container_of(task, struct modem, task);
	struct modem_request *request;

	modem_finish_all(modem);
	while (modem->phase != MODEM_PHASE_STARTING && modem->phase != MODEM_PHASE_RESTORING &&
	       (request = list_first(&modem->waiting, struct modem_request, link)) &&
	       !modem_dial_awaits_numbers(modem, request)) {
		list_remove(&request->link);
		route(modem, request);
	}
	/* Last, because an earlier hang-up or switching off would end the call. */
	modem_emergency_advance(modem);
}

void modem_wake(struct modem *modem)
{
	loop_task_queue(modem->loop, &modem->task, work);
}

static void hold_emergency(struct modem *modem, struct modem_request *dial)
{
	struct modem_request *request;

	list_for_each(request, &modem->waiting, link)
		request->precedes_emergency = true;
	modem_emergency_dial(modem, dial);
}

void modem_submit(struct modem *modem, struct modem_request *request)
{
	const char *fault = modem_check(request);

	admit(modem, request);
	if (fault) {
		modem_fail(request, MODEM_ERROR_INVALID, "%s", fault);
	} else if (request->kind == MODEM_ACKNOWLEDGE_SMS) {
		modem_inbox_answer(modem->inbox, request);
	} else if (request->kind == MODEM_DIAL && modem_classify_dial(modem, request)) {
		hold_emergency(modem, request);
	} else if (modem->outstanding > OUTSTANDING_MAX) {
		modem_fail(request, MODEM_ERROR_BUSY, "%d requests are waiting", OUTSTANDING_MAX);
	} else {
		/* While the modem is away, a hang-up would not get as far as the held dial. */
		if (modem_request_is(request->kind, MODEM_ENDS_CALL))
			modem_emergency_hang_up(modem, request);
		modem_remember_switch(modem, request);
		list_append(&modem->waiting, &request->link);
		modem_wake(modem);
	}
}

void modem_fail_waiting(struct modem *modem)
{
	struct modem_request *request;

	while ((request = list_first(&modem->waiting, struct modem_request, link))) {
		list_remove(&request->link);
		modem_complete(request, MODEM_ERROR_UNAVAILABLE);
	}
}

static void modem_free(struct modem *modem)
{
	modem_inbox_free(modem->inbox);
	loop_task_cancel(&modem->task);
	loop_task_cancel(&modem->restore_task);
	free(modem->net);
	free(modem->state);
	free(modem);
}

int modem_open(struct loop *loop, const struct modem_config *config, struct modem **out)
{
	const struct modem_driver *driver;

	if (!config->ports[0] || !config->ports[0][0])
		return log_fail(-EINVAL, "no modem device was named");
	if (modem_choose_driver(config, &driver) < 0 || modem_sound_check(config) < 0)
		return -EINVAL;

	struct modem *modem = calloc(1, sizeof(*modem));

	if (!modem)
		return log_fail(-ENOMEM, "out of memory");
	modem->loop = loop;
	modem->config = *config;
	if (config->timeout_percent <= 0)
		modem->config.timeout_percent = 100;
	modem->net = modem_net_new(modem);
	if (!config->interface)
		modem->config.interface = "wwan0";
	modem->driver = driver;
	modem->phase = MODEM_PHASE_STARTING;
	list_init(&modem->connection.jobs);
	list_init(&modem->waiting);
	list_init(&modem->finished);
	modem_watch_init(modem);
	modem->inbox = modem_inbox_new(modem);

	int result = modem->inbox && modem->net ? modem->driver->open(modem, &modem->state)
						: log_fail(-ENOMEM, "out of memory");

	if (result < 0) {
		modem_free(modem);
		return result;
	}
	modem_connect(modem);
	*out = modem;
	return 0;
}

void modem_close(struct modem *modem)
{
	if (!modem)
		return;
	modem->phase = MODEM_PHASE_CLOSING;
	modem_disconnect(modem);
	do {
		modem_emergency_cancel(modem, MODEM_ERROR_UNAVAILABLE);
		modem_fail_waiting(modem);
		modem_finish_all(modem);
		modem_inbox_modem_lost(modem->inbox);
	} while (!list_empty(&modem->waiting) || !list_empty(&modem->finished) ||
		 modem->emergency.dial);
	modem_toolkit_modem_lost(modem);
	modem_sound_finish(modem);
	modem_watch_stop(modem);
	modem_free(modem);
}
