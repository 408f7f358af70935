/* `status` and `monitor`. */
#include <errno.h>
#include <stdio.h>

#include "base/log.h"
#include "cli/modem/cbs.h"
#include "cli/modem/describe.h"
#include "cli/modem/describe_services.h"
#include "cli/modem/session.h"

static int64_t event_limit;
static double seconds;
static const char *topics;

/* What a modem cannot tell, for lack of a SIM or a network, is left out. */
static void add_text(struct json_object *out, const char *key, enum modem_request_kind kind)
{
	struct modem_request request;

	if (!session_ask(&request, kind))
		describe_text(out, key, request.out.text);
}

static void add_sim(struct json_object *out)
{
	struct modem_request request;

	if (session_ask(&request, MODEM_GET_SIM))
		return;
	out = report_object(out, "sim");
	describe_sim(out, &request.out.sim);
	if (request.out.sim.state != MODEM_SIM_ABSENT)
		add_text(out, "iccid", MODEM_GET_ICCID);
	if (request.out.sim.state == MODEM_SIM_READY)
		add_text(out, "imsi", MODEM_GET_IMSI);
}

static void add_network(struct json_object *out)
{
	struct modem_request request;

	if (!session_ask(&request, MODEM_GET_REGISTRATION))
		describe_registration(report_object(out, "registration"),
				      &request.out.registration);
	if (!session_ask(&request, MODEM_GET_DATA_REGISTRATION))
		describe_registration(report_object(out, "data_registration"),
				      &request.out.registration);
	if (!session_ask(&request, MODEM_GET_OPERATOR) && request.out.network.plmn[0])
		describe_network(report_object(out, "operator"), &request.out.network);
}

static void add_calls(struct json_object *out)
{
	struct modem_request request;

	if (!session_ask(&request, MODEM_GET_CALLS))
		describe_calls(out, &request.out.calls);
}

static bool add_ims(struct json_object *out)
{
	struct modem_request request;

	if (!session_ask(&request, MODEM_GET_IMS))
		describe_ims(report_object(out, "ims"), &request.out.ims);
	return !request.error;
}

static int status(int count, char **operands)
{
	struct modem_request request;
	enum modem_error error = session_ask(&request, MODEM_GET_MANUFACTURER);

	if (error == MODEM_ERROR_UNAVAILABLE || error == MODEM_ERROR_TIMEOUT)
		return session_complain(&request, "reach the modem");

	struct json_object *out = json_object_new_object();

	describe_text(out, "manufacturer", request.out.text);
	add_text(out, "model", MODEM_GET_MODEL);
	add_text(out, "revision", MODEM_GET_REVISION);
	add_text(out, "imei", MODEM_GET_IMEI);
	describe_radio(out, session_radio());
	add_sim(out);
	add_network(out);
	add_ims(out);
	if (!session_ask(&request, MODEM_GET_SIGNAL))
		describe_signal(report_object(out, "signal"), &request.out.signal);
	if (!session_ask(&request, MODEM_GET_TIME))
		describe_time(out, &request.out.time);
	add_calls(out);
	if (!session_ask(&request, MODEM_GET_DATA_CALLS))
		describe_data_calls(out, &request.out.data_calls);
	if (session_radio() == MODEM_RADIO_UNAVAILABLE) {
		json_object_put(out);
		return session_complain(&request, "read the status");
	}
	report_print(out);
	return 0;
}

/* False if there is nothing to show after all. */
static bool add_event(struct json_object *out, const struct modem_event *event)
{
	struct modem_request request;

	switch (event->kind) {
	case MODEM_EVENT_RADIO:
		describe_radio(out, event->radio);
		break;
	case MODEM_EVENT_SIM:
		/* Listing is what has a modem announce its messages. */
		session_ask(&request, MODEM_LIST_SMS);
		add_sim(out);
		break;
	case MODEM_EVENT_REGISTRATION:
		add_network(out);
		break;
	case MODEM_EVENT_SIGNAL:
		describe_signal(out, &event->signal);
		break;
	case MODEM_EVENT_TIME:
		describe_time(out, &event->time);
		break;
	case MODEM_EVENT_CALLS:
		add_calls(out);
		break;
	case MODEM_EVENT_CALL_NOTICE:
		report_string(out, "direction", event->notice.incoming ? "in" : "out");
		report_int(out, "code", event->notice.code);
		break;
	case MODEM_EVENT_SMS_STORED:
		request.in.slot = event->slot;
		if (!session_ask(&request, MODEM_READ_SMS))
			describe_pdu(out, &request.out.pdu);
		return request.error != MODEM_ERROR_NOT_FOUND;
	case MODEM_EVENT_USSD:
		describe_ussd(out, event->ussd.state, event->ussd.text);
		break;
	case MODEM_EVENT_DATA_CALLS:
		describe_data_calls(out, &event->data_calls);
		break;
	case MODEM_EVENT_IMS:
		return add_ims(out);
	default:
		break;
	}
	return true;
}

/* NULL for one that is not shown, or not yet. */
static struct json_object *describe_event(const struct modem_event *event)
{
	static const char *const names[MODEM_EVENT_KINDS] = {
		[MODEM_EVENT_RADIO] = "radio",
		[MODEM_EVENT_SIM] = "sim",
		[MODEM_EVENT_REGISTRATION] = "registration",
		[MODEM_EVENT_SIGNAL] = "signal",
		[MODEM_EVENT_TIME] = "time",
		[MODEM_EVENT_CALLS] = "calls",
		[MODEM_EVENT_RING] = "ring",
		[MODEM_EVENT_CALL_NOTICE] = "call-notice",
		[MODEM_EVENT_SMS_STORED] = "sms",
		[MODEM_EVENT_SMS_FULL] = "sms-storage-full",
		[MODEM_EVENT_USSD] = "ussd",
		[MODEM_EVENT_DATA_CALLS] = "data-calls",
		[MODEM_EVENT_IMS] = "ims",
	};

	if (event->kind == MODEM_EVENT_BROADCAST)
		broadcasts_add(&event->broadcast);
	if (!names[event->kind])
		return NULL;

	struct json_object *out = json_object_new_object();

	report_string(out, "event", names[event->kind]);
	if (add_event(out, event))
		return out;
	json_object_put(out);
	return NULL;
}

/* NULL at the end, before which come the broadcasts that still lack a page. */
static struct json_object *next_event(int64_t end_ns)
{
	struct modem_event event;
	struct json_object *out;

	while (!(out = broadcasts_take(clock_now_ns()))) {
		int64_t page_ns = broadcasts_deadline_ns();
		bool pages_first = page_ns && (!end_ns || page_ns < end_ns);
		int result = session_next_event(&event, pages_first ? page_ns : end_ns);

		if (result == -EINTR || (result && !pages_first))
			return broadcasts_take(INT64_MAX);
		if (!result && (out = describe_event(&event)))
			break;
	}
	return out;
}

static int monitor(int count, char **operands)
{
	int64_t end_ns = seconds ? clock_now_ns() + (int64_t)(seconds * 1e9) : 0;
	struct modem_request request = { .in.on = true }, listen;
	struct json_object *out;

	if (broadcasts_parse(topics, &listen.in.broadcasts))
		return EXIT_USAGE;
	if (session_ask(&request, MODEM_SET_CALL_NOTICES) == MODEM_ERROR_UNAVAILABLE)
		return session_complain(&request, "reach the modem");
	/* The core tries again when the SIM is ready, or the modem returns. */
	if (session_ask(&listen, MODEM_SET_BROADCASTS) && listen.error != MODEM_ERROR_CANCELLED)
		log_warning("public warnings may not be shown: %s", modem_error_text(listen.error));
	for (int64_t shown = 0; (!event_limit || shown < event_limit) && (out = next_event(end_ns));
	     shown++) {
		report_print(out);
		if (fflush(stdout) != 0)
			break;
	}
	return 0;
}

SESSION_COMMAND(status)
SESSION_COMMAND(monitor)

const struct command modem_status_command = {
	.name = "status",
	.summary = "Show the modem, SIM, network, signal and calls",
	.example = "handset modem --device /dev/ttyUSB2 status",
	.run = run_status,
};

static const struct flag monitor_flags[] = {
	FLAG_INT("count", "N", &event_limit, 1, INT32_MAX, "Stop after this many events"),
	FLAG_DOUBLE("seconds", "S", &seconds, 0.001, 1e7, "Stop after this long"),
	FLAG_STRING("topics", "IDS", &topics,
		    "Cell broadcasts to show besides warnings: 50,919-925"),
};

const struct command modem_monitor_command = {
	.name = "monitor",
	.summary = "Show events as they happen, public warnings included",
	.details = "Messages are shown and stay in storage. It goes on when the modem restarts.",
	.example = "handset modem --device /dev/ttyUSB2 monitor",
	COMMAND_FLAGS(monitor_flags),
	.run = run_monitor,
};
