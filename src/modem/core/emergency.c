/*
 * The one rule for an emergency call: whatever is in its way is dealt with, again and again, until
 * the modem has taken the dial or the time is up. One step runs at a time.
 */
#include <string.h>

#include "base/text.h"
#include "modem/core/internal.h"

#define HOLD_MS 30000
#define HOLDS_MAX 4
#define PAUSE_MS 1000

/* However far the timeouts are scaled down, a port takes real time to return. */
#define HOLD_SHORTEST_NS (3 * NS_PER_S)

void modem_emergency_cancel(struct modem *modem, enum modem_error error)
{
	struct modem_emergency *call = &modem->emergency;

	if (!call->dial)
		return;
	loop_timer_stop(&call->pause);
	call->step_is_stale = call->stepping;
	modem_complete(call->dial, error);
	call->dial = NULL;
}

static bool is_listed(const struct modem_calls *calls, const char *number)
{
	for (const struct modem_call *call = calls->items; call < calls->items + calls->count;
	     call++) {
		/* Modems may list an emergency call without its number. */
		if (!call->incoming && (!call->number[0] || strcmp(call->number, number) == 0))
			return true;
	}
	return false;
}

/* The user may only be ending another call to make room for it. */
void modem_emergency_hang_up(struct modem *modem, const struct modem_request *request)
{
	const struct modem_request *dial = modem->emergency.dial;

	if (dial && (request->kind == MODEM_HANG_UP_ALL || !modem->calls.count ||
		     is_listed(&modem->calls, dial->in.dial.number)))
		modem_emergency_cancel(modem, MODEM_ERROR_CANCELLED);
}

static void pause_over(struct loop_timer *timer)
{
	modem_wake(container_of(timer, struct modem, emergency.pause));
}

static void start_pause(struct modem *modem)
{
	loop_timer_start(modem->loop, &modem->emergency.pause, modem_delay_ns(modem, PAUSE_MS),
			 pause_over);
}

static int64_t hold_ns(const struct modem *modem)
{
	return MAX(modem_delay_ns(modem, HOLD_MS), HOLD_SHORTEST_NS);
}

/* A modem that has just come back, or has lost a command, gets the whole time to find a cell. */
static void hold_anew(struct modem *modem)
{
	struct modem_emergency *call = &modem->emergency;

	call->deadline_ns = MIN(clock_now_ns() + hold_ns(modem), call->last_deadline_ns);
}

static void dialled(struct modem *modem, const struct modem_request *step)
{
	struct modem_emergency *call = &modem->emergency;

	if (!step->error) {
		modem_emergency_cancel(modem, MODEM_OK);
		return;
	}
	call->needs_power = step->error == MODEM_ERROR_RADIO_OFF;
	call->may_be_placed = !call->needs_power && step->error != MODEM_ERROR_NO_NETWORK;
	call->error = step->error;
	text_copy(call->detail, sizeof(call->detail), step->detail);
	start_pause(modem);
}

static void stepped(struct modem_request *step)
{
	struct modem *modem = step->modem;
	struct modem_emergency *call = &modem->emergency;

	call->stepping = false;
	modem_wake(modem);
	if (call->step_is_stale)
		return;
	if (step->error == MODEM_ERROR_TIMEOUT)
		hold_anew(modem);
	if (step->kind == MODEM_DIAL) {
		dialled(modem, step);
	} else if (step->kind == MODEM_SET_RADIO) {
		/* Even after a refusal: some modems turn the radio on for the dial by themselves.
		 */
		call->needs_power = false;
	} else if (!step->error && is_listed(&step->out.calls, call->dial->in.dial.number)) {
		modem_emergency_cancel(modem, MODEM_OK);
	} else {
		call->may_be_placed = false;
	}
}

/* A request to switch it off may still be on its way, and would end a call that overtook it. */
static bool is_to_be_off(const struct modem *modem)
{
	return modem->switches[MODEM_SWITCH_RADIO].set && !modem->switches[MODEM_SWITCH_RADIO].on;
}

static void take_step(struct modem *modem)
{
	struct modem_emergency *call = &modem->emergency;
	struct modem_request *step = &call->step;
	bool just_tried = step->kind == MODEM_SET_RADIO;

	if (call->may_be_placed) {
		step->kind = MODEM_GET_CALLS;
	} else if (is_to_be_off(modem) || call->needs_power ||
		   (modem->radio == MODEM_RADIO_OFF && !just_tried)) {
		step->kind = MODEM_SET_RADIO;
		step->in.on = true;
		modem_remember_switch(modem, step);
	} else {
		step->kind = MODEM_DIAL;
		step->in.dial = call->dial->in.dial;
	}
	step->done = stepped;
	call->stepping = true;
	call->step_is_stale = false;
	modem_forward(modem, step);
}

void modem_emergency_advance(struct modem *modem)
{
	struct modem_emergency *call = &modem->emergency;
	bool up = modem->phase == MODEM_PHASE_UP, absent = modem->phase == MODEM_PHASE_ABSENT;

	if (!call->dial || call->stepping)
		return;
	if (up && call->was_away) {
		loop_timer_stop(&call->pause);
		hold_anew(modem);
		call->step.kind = MODEM_NO_REQUEST;
	}
	call->was_away = !up;

	/* A modem that is being set up has returned in time. */
	if (clock_now_ns() >= (up || absent ? call->deadline_ns : call->last_deadline_ns) &&
	    !(up && call->may_be_placed)) {
		text_copy(call->dial->detail, sizeof(call->dial->detail), up ? call->detail : "");
		modem_emergency_cancel(modem, up ? call->error : MODEM_ERROR_UNAVAILABLE);
	} else if (loop_timer_active(&call->pause)) {
		return;
	} else if (up) {
		take_step(modem);
	} else {
		start_pause(modem);
		modem_connect_now(modem);
	}
}

void modem_emergency_dial(struct modem *modem, struct modem_request *request)
{
	struct modem_emergency *call = &modem->emergency;
	bool replaces = call->dial;

	modem_emergency_cancel(modem, MODEM_ERROR_CANCELLED);
	call->dial = request;
	call->may_be_placed = replaces || call->stepping;
	call->needs_power = false;
	call->was_away = true;
	call->error = MODEM_ERROR_TIMEOUT;
	call->detail[0] = '\0';
	call->last_deadline_ns = clock_now_ns() + HOLDS_MAX * hold_ns(modem);
	hold_anew(modem);
	modem_wake(modem);
}
