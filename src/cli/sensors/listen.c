/* The reading loop of the commands that stream. */
#include <errno.h>
#include <inttypes.h>
#include <signal.h>

#include "base/clock.h"
#include "base/log.h"
#include "cli/sensors/session.h"

#define LAST_FLUSH_WAIT_NS (3 * NS_PER_S)

struct listening {
	struct session *session;
	const struct session_listener *listener;
	size_t armed; /* sensors that may still send something */
	size_t flushes;
};

static volatile sig_atomic_t interrupted;

static void note_signal(int number)
{
	interrupted = true;
}

static void report_notice(const struct handset_event *event, const char *name)
{
	if (event->type == HANDSET_NOTICE_DROPPED)
		log_limited("read too slowly and lost %" PRIu64 " samples of %s", event->count,
			    name);
	else if (event->type == HANDSET_NOTICE_SENSOR_REMOVED)
		log_info("%s has gone; waiting for it to return", name);
}

static int handle_event(struct listening *listening, const struct handset_event *event)
{
	const struct session *session = listening->session;
	size_t index = 0;

	if (event->type == HANDSET_NOTICE_DISCONNECTED)
		log_info("the service has gone; waiting for it to return");
	while (index < session->count && session->sensors[index].handle != event->sensor)
		index++;
	if (index == session->count)
		return 0;
	if (event->type == HANDSET_NOTICE_FLUSHED)
		return !--listening->flushes;
	if (event->type < 0) {
		report_notice(event, session->sensors[index].type_name);
		return 0;
	}
	listening->armed -= session->sensors[index].reporting == HANDSET_REPORTING_ONE_SHOT;
	return listening->listener->sample(listening->listener->data, event, index)
		       ?: !listening->armed;
}

/* 0 when the time is up or a signal came; else what stopped it. */
static int read_until(struct listening *listening, int64_t deadline_ns)
{
	const struct session_listener *listener = listening->listener;
	struct handset_event events[256];
	int result = 0;

	for (int64_t left_ns;
	     !result && !interrupted && (left_ns = deadline_ns - clock_now_ns()) > 0;) {
		int timeout_ms = (int)MIN(left_ns / NS_PER_MS + 1, listener->idle_ms ?: 10000);
		int count = handset_read(listening->session->handset, events, ARRAY_SIZE(events),
					 timeout_ms);

		if (count < 0 && count != -EINTR)
			return session_fail(count, "read the sensors");
		for (int i = 0; i < count && !result; i++)
			result = handle_event(listening, &events[i]);
		if (!result && listener->idle)
			result = listener->idle(listener->data);
	}
	return result;
}

int session_listen(struct session *session, double seconds, const struct session_listener *listener)
{
	struct listening listening = { session, listener, .armed = session->count };
	struct sigaction action = { .sa_handler = note_signal }, hang_up;

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	/* Under nohup it stays ignored. */
	if (!sigaction(SIGHUP, NULL, &hang_up) && hang_up.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);

	int result = read_until(&listening,
				seconds ? clock_now_ns() + (int64_t)(seconds * 1e9) : INT64_MAX);

	if (result || interrupted)
		return MIN(result, 0);

	/* What a FIFO still holds belongs to the time that was asked for. */
	for (size_t i = 0; i < session->count; i++)
		listening.flushes += !handset_flush(session->handset, session->sensors[i].handle);
	result =
		listening.flushes ? read_until(&listening, clock_now_ns() + LAST_FLUSH_WAIT_NS) : 0;
	return MIN(result, 0);
}
