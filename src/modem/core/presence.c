/* A modem comes and goes, and on each return gets back the settings that the client gave it. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "modem/core/internal.h"

#define RESTORE_REPEATS_MAX 3

static const enum modem_request_kind switch_kinds[MODEM_SWITCHES] = {
	[MODEM_SWITCH_SCREEN] = MODEM_SET_SCREEN,
	[MODEM_SWITCH_NOTICES] = MODEM_SET_CALL_NOTICES,
	[MODEM_SWITCH_RADIO] = MODEM_SET_RADIO,
};

void modem_remember_switch(struct modem *modem, const struct modem_request *request)
{
	if (request->kind == MODEM_SET_BROADCASTS) {
		modem->broadcasts = request->in.broadcasts;
		modem->has_broadcasts = true;
	}
	for (size_t i = 0; i < MODEM_SWITCHES; i++) {
		if (request->kind == switch_kinds[i]) {
			modem->switches[i].set = true;
			modem->switches[i].on = request->in.on;
		}
	}
}

static void discard(struct modem_request *request)
{
	free(request);
}

void modem_retry_radio(struct modem *modem)
{
	struct modem_request *request;

	if (modem->radio != MODEM_RADIO_OFF || !modem->switches[MODEM_SWITCH_RADIO].on ||
	    !(request = modem_request_new(MODEM_SET_RADIO, discard)))
		return;
	request->in.on = true;
	modem_submit(modem, request);
}

static void become_available(struct modem *modem)
{
	modem->phase = MODEM_PHASE_UP;
	text_copy(modem->absence, sizeof(modem->absence), "");
	log_info("the modem on %s is up", modem->config.ports[0]);
	modem_wake(modem);
	modem_refresh(modem, MODEM_TOPIC_BROADCASTS);
	modem_refresh(modem, MODEM_TOPIC_SIM);
	modem_read_emergency_numbers(modem);
	modem_refresh(modem, MODEM_TOPIC_CALLS);
	if (modem->data_calls.count)
		modem_refresh(modem, MODEM_TOPIC_DATA_CALLS);
	modem_sms_check(modem);
	modem_tell(modem, &(struct modem_event){ MODEM_EVENT_RADIO, .radio = modem->radio });
}

/* Clients see the modem again only once it is as they left it. */
static void restore_next(struct loop_task *task)
{
	struct modem *modem = container_of(task, struct modem, restore_task);
	struct modem_request *request = &modem->restore_request;

	if (modem->phase != MODEM_PHASE_RESTORING)
		return;
	while (modem->restoring < MODEM_SWITCHES && !modem->switches[modem->restoring].set)
		modem->restoring++;
	if (modem->restoring == MODEM_SWITCHES) {
		become_available(modem);
		return;
	}
	request->kind = switch_kinds[modem->restoring];
	request->in.on = modem->switches[modem->restoring++].on;
	modem_forward(modem, request);
}

static void restored(struct modem_request *request)
{
	struct modem *modem = request->modem;

	/* A switch may be set twice, and the radio must not stay off for one lost reply. */
	if (request->error == MODEM_ERROR_TIMEOUT && modem->restore_repeats++ < RESTORE_REPEATS_MAX)
		modem->restoring--;
	loop_task_queue(modem->loop, &modem->restore_task, restore_next);
}

void modem_report_starting(struct modem *modem)
{
	modem->phase = MODEM_PHASE_STARTING;
}

void modem_report_up(struct modem *modem, enum modem_radio radio)
{
	modem_finish_all(modem);
	modem->connection.set_up = true;
	modem->connection.wait.attempts = 0;
	modem->phase = MODEM_PHASE_RESTORING;
	modem->radio = radio;
	modem->restoring = 0;
	modem->restore_repeats = 0;
	modem->restore_request.done = restored;
	loop_task_queue(modem->loop, &modem->restore_task, restore_next);
}

void modem_report_down(struct modem *modem, const char *format, ...)
{
	bool was_up = modem->phase == MODEM_PHASE_UP;
	char absence[sizeof(modem->absence)];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(absence, sizeof(absence), format, arguments);
	va_end(arguments);
	if (strcmp(absence, modem->absence) != 0)
		log_info("%s", absence);
	text_copy(modem->absence, sizeof(modem->absence), absence);

	modem->phase = MODEM_PHASE_ABSENT;
	modem_wake(modem);
	modem_fail_waiting(modem);
	modem_finish_all(modem);
	modem_inbox_modem_lost(modem->inbox);
	modem_toolkit_modem_lost(modem);
	modem_sound_follow(modem);
	if (was_up && modem->config.event) {
		struct modem_event event = { MODEM_EVENT_RADIO, .radio = MODEM_RADIO_UNAVAILABLE };

		modem->config.event(modem->config.user, &event);
	}
	modem_watch_stop(modem);
}
