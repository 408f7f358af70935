/* An emergency call with the radio off: turn it on, then dial until it has found a cell. */
#include <stdlib.h>
#include <string.h>

#include "modem/core/internal.h"

#define ATTEMPTS_MAX 30
#define PAUSE_MS 1000

struct modem_emergency {
	struct modem *modem;
	struct modem_request *dial; /* the client's; NULL once that is cancelled */
	struct modem_request step;
	struct loop_timer pause;
	unsigned int attempts;
};

/* 3GPP TS 22.101, 10.1.1. The modem also knows the SIM's and the network's. */
bool modem_is_emergency_number(const char *number)
{
	static const char *const numbers[] = {
		"112", "911", "000", "08", "110", "999", "118", "119"
	};

	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		if (strcmp(number, numbers[i]) == 0)
			return true;
	}
	return false;
}

static void dial(struct loop_timer *timer)
{
	struct modem_emergency *call = container_of(timer, struct modem_emergency, pause);

	call->step.kind = MODEM_DIAL;
	call->step.in.dial = call->dial->in.dial;
	modem_forward(call->modem, &call->step);
}

/* Only a clear refusal is repeated: after a timeout the call may be under way. */
static bool worth_repeating(enum modem_error error)
{
	return error == MODEM_ERROR_NO_NETWORK || error == MODEM_ERROR_RADIO_OFF ||
	       error == MODEM_ERROR_BUSY || error == MODEM_ERROR_FAILED;
}

static void stepped(struct modem_request *step)
{
	struct modem_emergency *call = container_of(step, struct modem_emergency, step);
	struct modem *modem = call->modem;

	if (call->dial && step->kind == MODEM_SET_RADIO) {
		loop_timer_start(modem->loop, &call->pause, 0, dial);
	} else if (call->dial && worth_repeating(step->error) && ++call->attempts < ATTEMPTS_MAX) {
		loop_timer_start(modem->loop, &call->pause, modem_delay_ns(modem, PAUSE_MS), dial);
	} else {
		if (call->dial) {
			modem_fail(call->dial, step->error, "%s", step->detail);
			modem->emergency = NULL;
		}
		free(call);
	}
}

void modem_emergency_cancel(struct modem *modem, enum modem_error error)
{
	struct modem_emergency *call = modem->emergency;

	if (!call)
		return;
	modem->emergency = NULL;
	modem_complete(call->dial, error);
	call->dial = NULL;
	if (loop_timer_active(&call->pause)) {
		loop_timer_stop(&call->pause);
		free(call);
	}
}

void modem_emergency_dial(struct modem *modem, struct modem_request *request)
{
	struct modem_emergency *call = calloc(1, sizeof(*call));

	if (!call) {
		modem_fail(request, MODEM_ERROR_FAILED, "out of memory");
		return;
	}
	modem_emergency_cancel(modem, MODEM_ERROR_CANCELLED);
	modem->emergency = call;
	call->modem = modem;
	call->dial = request;
	call->step.kind = MODEM_SET_RADIO;
	call->step.in.on = true;
	call->step.done = stepped;
	modem_remember_switch(modem, &call->step);
	modem_forward(modem, &call->step);
}
