/* Turns a driver's hints into events, by asking the modem and comparing with what was known. */
#include <stdlib.h>
#include <string.h>

#include "base/backoff.h"
#include "modem/core/internal.h"
#include "modem/net/net.h"

#define REPEAT_MS 250
#define REPEAT_LONGEST_MS 4000
#define REPEATS_MAX 20

static const enum modem_request_kind questions[MODEM_TOPICS] = {
	[MODEM_TOPIC_SIM] = MODEM_GET_SIM,
	[MODEM_TOPIC_CALLS] = MODEM_GET_CALLS,
	[MODEM_TOPIC_SIGNAL] = MODEM_GET_SIGNAL,
	[MODEM_TOPIC_TIME] = MODEM_GET_TIME,
	[MODEM_TOPIC_DATA_CALLS] = MODEM_GET_DATA_CALLS,
	[MODEM_TOPIC_EMERGENCY_NUMBERS] = MODEM_GET_EMERGENCY_NUMBERS,
	[MODEM_TOPIC_BROADCASTS] = MODEM_SET_BROADCASTS,
};

static enum modem_topic topic_of(const struct modem_watch *watch)
{
	return (enum modem_topic)(watch - watch->modem->watches);
}

static void expired(struct loop_timer *timer);

void modem_refresh_later(struct modem *modem, enum modem_topic topic, int milliseconds)
{
	struct loop_timer *timer = &modem->watches[topic].timer;
	int64_t deadline_ns = clock_now_ns() + modem_delay_ns(modem, milliseconds);

	if (modem->phase == MODEM_PHASE_UP &&
	    (!loop_timer_active(timer) || deadline_ns < timer->deadline_ns))
		loop_timer_start_at(modem->loop, timer, deadline_ns, expired);
}

static bool is_unsettled(const struct modem_request *request)
{
	/* For some seconds after the SIM is ready, modems refuse this without saying why. */
	if (request->kind == MODEM_SET_BROADCASTS && request->error == MODEM_ERROR_FAILED)
		return true;
	if (request->error)
		return request->error == MODEM_ERROR_TIMEOUT ||
		       request->error == MODEM_ERROR_BUSY ||
		       request->error == MODEM_ERROR_BAD_REPLY;
	return request->kind == MODEM_GET_SIM && request->out.sim.state == MODEM_SIM_STARTING;
}

static void ask(struct modem_watch *watch);

static void answered(struct modem_request *request)
{
	struct modem *modem = request->modem;
	struct modem_watch *watch = modem->watches;

	while (questions[topic_of(watch)] != request->kind)
		watch++;
	watch->asking = false;
	if (!request->error && request->kind == MODEM_GET_SIGNAL)
		modem_tell(modem, &(struct modem_event){ MODEM_EVENT_SIGNAL,
							 .signal = request->out.signal });
	if (!request->error && request->kind == MODEM_GET_TIME)
		modem_tell(modem,
			   &(struct modem_event){ MODEM_EVENT_TIME, .time = request->out.time });

	if (watch->stale)
		ask(watch);
	else if (is_unsettled(request) && watch->repeats++ < REPEATS_MAX)
		modem_refresh_later(
			modem, topic_of(watch),
			(int)backoff_pause(watch->repeats - 1, REPEAT_MS, REPEAT_LONGEST_MS));
	free(request);
}

static void ask(struct modem_watch *watch)
{
	struct modem_request *request;

	if (topic_of(watch) == MODEM_TOPIC_BROADCASTS && !watch->modem->has_broadcasts)
		return;
	watch->stale = watch->asking;
	if (watch->asking || watch->modem->phase != MODEM_PHASE_UP ||
	    !(request = modem_request_new(questions[topic_of(watch)], answered)))
		return;
	loop_timer_stop(&watch->timer);
	watch->asking = true;
	if (request->kind == MODEM_SET_BROADCASTS)
		request->in.broadcasts = watch->modem->broadcasts;
	modem_submit(watch->modem, request);
}

static void expired(struct loop_timer *timer)
{
	ask(container_of(timer, struct modem_watch, timer));
}

void modem_refresh(struct modem *modem, enum modem_topic topic)
{
	modem->watches[topic].repeats = 0;
	ask(&modem->watches[topic]);
}

int modem_known_sim_state(const struct modem *modem)
{
	return modem->sim_state;
}

static void note_sim(struct modem *modem, enum modem_sim_state state)
{
	bool first = modem->sim_state == MODEM_UNKNOWN;

	if (modem->sim_state == (int)state)
		return;
	modem->sim_state = (int)state;
	/* Some modems give the file only once the SIM is unlocked. */
	if (state != MODEM_SIM_STARTING && !(modem->numbers.reading && first))
		modem_read_emergency_numbers(modem);
	if (state != MODEM_SIM_STARTING)
		modem_refresh(modem, MODEM_TOPIC_EMERGENCY_NUMBERS);
	if (state == MODEM_SIM_READY) {
		modem_refresh(modem, MODEM_TOPIC_BROADCASTS);
		modem_retry_radio(modem);
		modem_sms_check(modem);
	}
	modem_tell(modem, &(struct modem_event){ MODEM_EVENT_SIM });
}

static bool same_call(const struct modem_call *a, const struct modem_call *b)
{
	return a->id == b->id && a->state == b->state && a->conference == b->conference &&
	       strcmp(a->number, b->number) == 0 && strcmp(a->name, b->name) == 0;
}

static void note_calls(struct modem *modem, const struct modem_calls *calls)
{
	bool same = calls->count == modem->calls.count;

	/* A poll that was arranged during the last call must not wake an idle phone. */
	if (!calls->count)
		loop_timer_stop(&modem->watches[MODEM_TOPIC_CALLS].timer);

	for (size_t i = 0; same && i < calls->count; i++)
		same = same_call(&calls->items[i], &modem->calls.items[i]);
	if (same)
		return;
	modem->calls = *calls;
	modem_tell(modem, &(struct modem_event){ MODEM_EVENT_CALLS });
}

static struct modem_data_call *find_data_call(struct modem_data_calls *calls, int id)
{
	for (size_t i = 0; i < calls->count; i++) {
		if (calls->items[i].id == id)
			return &calls->items[i];
	}
	return NULL;
}

static void note_data_calls(struct modem *modem, const struct modem_data_calls *calls)
{
	const struct modem_data_calls *known = &modem->data_calls;
	bool same = calls->count == known->count;

	for (size_t i = 0; same && i < calls->count; i++)
		same = calls->items[i].id == known->items[i].id &&
		       strcmp(calls->items[i].addresses, known->items[i].addresses) == 0;
	if (same)
		return;

	struct modem_event event = { MODEM_EVENT_DATA_CALLS, .data_calls = *calls };

	for (size_t i = 0; i < known->count; i++) {
		if (known->items[i].active &&
		    !find_data_call(&event.data_calls, known->items[i].id))
			event.lost_data_calls[i] = known->items[i].id;
	}
	modem->data_calls = *calls;
	modem_tell(modem, &event);
}

static void note_data_stop(struct modem *modem, int id)
{
	struct modem_data_call *call = find_data_call(&modem->data_calls, id);

	if (call)
		call->active = false;
}

static void note_data_start(struct modem *modem, const struct modem_data_call *call)
{
	struct modem_data_calls *known = &modem->data_calls;

	if (call->cause)
		modem->data_cause = call->cause;
	else if (known->count < MODEM_DATA_CALLS_MAX)
		known->items[known->count++] = *call;
}

void modem_watch_result(struct modem *modem, const struct modem_request *request)
{
	enum modem_request_kind kind = request->kind;
	bool ok = !request->error;

	if (request->error == MODEM_ERROR_INVALID)
		return;
	if (modem_request_is(kind, MODEM_SPENDS_TRY)) {
		/* The count of tries has changed even if the state has not. */
		modem->sim_state = MODEM_UNKNOWN;
		modem_refresh(modem, MODEM_TOPIC_SIM);
	} else if (modem_request_is(kind, MODEM_CHANGES_CALLS)) {
		modem_refresh(modem, MODEM_TOPIC_CALLS);
	} else if (kind == MODEM_STOP_DATA || (kind == MODEM_START_DATA && !ok)) {
		if (ok && !modem_net_is_own_stop(request))
			note_data_stop(modem, request->in.number);
		modem_refresh(modem, MODEM_TOPIC_DATA_CALLS);
	} else if (kind == MODEM_SET_RADIO) {
		if (modem->calls.count)
			modem_refresh(modem, MODEM_TOPIC_CALLS);
		if (modem->data_calls.count)
			modem_refresh(modem, MODEM_TOPIC_DATA_CALLS);
		if (ok && request->in.on) {
			modem_refresh(modem, MODEM_TOPIC_SIM);
			modem_refresh(modem, MODEM_TOPIC_BROADCASTS);
			modem_sms_check(modem);
		}
	} else if (ok && kind == MODEM_SET_SCREEN && request->in.on) {
		modem_refresh(modem, MODEM_TOPIC_SIGNAL);
		modem_tell(modem, &(struct modem_event){ MODEM_EVENT_REGISTRATION });
	} else if (kind == MODEM_SET_BROADCASTS) {
		if (is_unsettled(request) && request->done != answered) {
			modem->watches[MODEM_TOPIC_BROADCASTS].repeats = 0;
			modem_refresh_later(modem, MODEM_TOPIC_BROADCASTS, REPEAT_MS);
		}
	} else if (ok && kind == MODEM_GET_EMERGENCY_NUMBERS) {
		modem_note_network_numbers(modem, request->out.text);
	} else if (ok && kind == MODEM_GET_SIM) {
		note_sim(modem, request->out.sim.state);
	} else if (ok && kind == MODEM_GET_CALLS) {
		note_calls(modem, &request->out.calls);
	} else if (ok && kind == MODEM_GET_DATA_CALLS) {
		note_data_calls(modem, &request->out.data_calls);
	} else if (ok && kind == MODEM_START_DATA && !request->in.data.for_modem) {
		note_data_start(modem, &request->out.data_call);
	}
}

void modem_watch_init(struct modem *modem)
{
	modem->sim_state = MODEM_UNKNOWN;
	for (size_t i = 0; i < MODEM_TOPICS; i++)
		modem->watches[i].modem = modem;
}

/* What was known is kept, so that calls which did not survive are reported when it is back. */
void modem_watch_stop(struct modem *modem)
{
	modem->sim_state = MODEM_UNKNOWN;
	for (size_t i = 0; i < MODEM_TOPICS; i++)
		loop_timer_stop(&modem->watches[i].timer);
}
