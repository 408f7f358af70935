/* Passes the card's commands on, keeps its menu, and answers where no client does. */
#include <stdlib.h>

#include "base/log.h"
#include "modem/core/internal.h"

#define USER_SECONDS 120
#define CLIENT_SECONDS 20
#define REPEATS_MAX 2

static const uint8_t kept_types[MODEM_TOOLKIT_KEPT] = { STK_SET_UP_MENU, STK_SET_UP_EVENTS,
							STK_SET_UP_IDLE_TEXT };

/* Its place among the kept commands, or MODEM_UNKNOWN. */
static int kept_place(uint8_t type)
{
	const uint8_t *found = memchr(kept_types, type, sizeof(kept_types));

	return found ? (int)(found - kept_types) : MODEM_UNKNOWN;
}

static bool asks_user(uint8_t type)
{
	return type >= STK_DISPLAY_TEXT && type <= STK_SELECT_ITEM;
}

static int seconds_for(uint8_t type)
{
	bool slow = asks_user(type) || type == STK_SET_UP_CALL || type == STK_OPEN_CHANNEL ||
		    type == STK_LAUNCH_BROWSER || type == STK_PLAY_TONE;

	return slow ? USER_SECONDS : CLIENT_SECONDS;
}

static void forget_request(struct modem_request *request)
{
	free(request);
}

static void answer_with(struct modem *modem, enum stk_result result)
{
	struct modem_toolkit *toolkit = &modem->toolkit;
	bool consent = toolkit->need == MODEM_TOOLKIT_NEEDS_CONSENT;
	struct modem_request *request = modem_request_new(
		consent ? MODEM_CONFIRM_TOOLKIT : MODEM_ANSWER_TOOLKIT, forget_request);

	loop_timer_stop(&toolkit->timer);
	if (!request)
		return;
	if (!consent) {
		struct writer out = writer_from(request->in.apdu.bytes, MODEM_APDU_MAX);

		stk_write_response(&out, toolkit->details, result);
		request->in.apdu.length = out.length;
	}
	toolkit->answer = request;
	modem_submit(modem, request);
}

/* What is kept has been dealt with, since the next client gets it. */
static void answer_for_client(struct modem *modem, enum stk_result otherwise)
{
	answer_with(modem, kept_place(modem->toolkit.details.type) >= 0 ? STK_DONE : otherwise);
}

static void client_is_late(struct loop_timer *timer)
{
	struct modem *modem = container_of(timer, struct modem, toolkit.timer);
	uint8_t type = modem->toolkit.details.type;

	log_limited("nobody has answered the SIM toolkit's command 0x%02X; answering it", type);
	answer_for_client(modem, asks_user(type) ? STK_NO_ANSWER : STK_UNABLE);
}

static void stop_waiting(struct modem_toolkit *toolkit)
{
	loop_timer_stop(&toolkit->timer);
	toolkit->waits = false;
	toolkit->answer = NULL;
	toolkit->repeats = 0;
}

static void show(struct modem *modem, const struct modem_apdu *command,
		 enum modem_toolkit_need need, uint8_t type)
{
	modem_tell(modem,
		   &(struct modem_event){ MODEM_EVENT_TOOLKIT,
					  .toolkit = { *command, need, seconds_for(type) } });
}

/* Modems that carry a refresh out themselves only show its command. */
static void announce_refresh(struct modem *modem, const struct stk_message *message)
{
	enum {
		INITIALISE_ALL,
		FILES_ONLY,
		RESET = 4
	};
	struct reader files = stk_find(message, STK_TAG_FILES);
	uint8_t qualifier = message->details.qualifier;
	struct modem_sim_refresh refresh = { qualifier == RESET ? MODEM_REFRESH_CARD
								: MODEM_REFRESH_APPLICATION };

	reader_u8(&files);
	if (qualifier != FILES_ONLY || files.left < 2) {
		modem_sim_refreshed(modem, refresh);
		return;
	}
	/* Whole paths follow each other, and each begins with the master file. */
	while (files.left >= 2) {
		refresh = (struct modem_sim_refresh){ MODEM_REFRESH_FILE, reader_be16(&files) };
		if (files.left < 2 || get_be16(files.at) == 0x3F00)
			modem_sim_refreshed(modem, refresh);
	}
}

void modem_sim_refreshed(struct modem *modem, struct modem_sim_refresh refresh)
{
	modem_emit(modem, &(struct modem_event){ MODEM_EVENT_SIM_REFRESH, .refresh = refresh });
	if (refresh.extent != MODEM_REFRESH_FILE)
		modem_refresh(modem, MODEM_TOPIC_SIM);
}

void modem_toolkit_command(struct modem *modem, const uint8_t *bytes, size_t length,
			   enum modem_toolkit_need need)
{
	struct modem_toolkit *toolkit = &modem->toolkit;
	struct modem_apdu command = { .length = MIN(length, (size_t)MODEM_TOOLKIT_MAX) };
	struct stk_message message;

	if (command.length)
		memcpy(command.bytes, bytes, command.length);

	const char *fault = stk_parse(command.bytes, command.length, &message);
	int place = kept_place(message.details.type);

	modem_finish_all(modem);
	stop_waiting(toolkit);
	toolkit->waits = need != MODEM_TOOLKIT_NEEDS_NOTHING;
	toolkit->need = need;
	toolkit->details = message.details;
	if (fault || message.wrapper != STK_COMMAND) {
		log_limited("refusing a command of the SIM toolkit: %s", fault ?: "it is none");
		if (toolkit->waits)
			answer_with(modem, STK_NOT_UNDERSTOOD);
		return;
	}
	if (place >= 0)
		toolkit->kept[place].command = command;
	if (toolkit->listening && modem->phase == MODEM_PHASE_UP) {
		if (toolkit->waits)
			loop_timer_start(
				modem->loop, &toolkit->timer,
				modem_delay_ns(modem,
					       INT64_C(1000) * seconds_for(message.details.type)),
				client_is_late);
		/* A client answers a menu even if the modem has done so. */
		if (place >= 0 && !toolkit->waits)
			toolkit->kept[place].replayed = true;
		show(modem, &command, place >= 0 ? MODEM_TOOLKIT_NEEDS_RESPONSE : need,
		     message.details.type);
	} else if (toolkit->waits) {
		answer_for_client(modem, STK_UNABLE);
	}
	if (message.details.type == STK_REFRESH && need == MODEM_TOOLKIT_NEEDS_NOTHING)
		announce_refresh(modem, &message);
}

void modem_toolkit_ended(struct modem *modem)
{
	modem_finish_all(modem);
	stop_waiting(&modem->toolkit);
	if (modem->toolkit.listening)
		modem_announce(modem, MODEM_EVENT_TOOLKIT_END);
}

static void replay(struct modem *modem)
{
	for (size_t i = 0; i < MODEM_TOOLKIT_KEPT; i++) {
		__typeof__(*modem->toolkit.kept) *kept = &modem->toolkit.kept[i];

		kept->replayed = kept->command.length;
		if (kept->replayed)
			show(modem, &kept->command, MODEM_TOOLKIT_NEEDS_RESPONSE, kept_types[i]);
	}
}

void modem_toolkit_listen(struct modem *modem, bool on)
{
	struct modem_toolkit *toolkit = &modem->toolkit;

	/* Whoever was shown the command is gone, or has started anew. */
	if (toolkit->waits && !toolkit->answer)
		answer_for_client(modem, STK_UNABLE);
	toolkit->listening = on;
	if (on)
		replay(modem);
}

static bool is_awaited(const struct modem_toolkit *toolkit, const struct modem_request *request,
		       const struct stk_message *response)
{
	if (!toolkit->waits || toolkit->answer)
		return request == toolkit->answer;
	if (request->kind == MODEM_CONFIRM_TOOLKIT)
		return toolkit->need == MODEM_TOOLKIT_NEEDS_CONSENT;
	return response->has_details && response->details.number == toolkit->details.number &&
	       response->details.type == toolkit->details.type;
}

bool modem_toolkit_intercept(struct modem *modem, struct modem_request *request)
{
	struct modem_toolkit *toolkit = &modem->toolkit;
	struct stk_message response = { 0 };

	/* A client that uses the toolkit expects the card's answer, whatever it has said so far. */
	toolkit->listening |= request->kind == MODEM_SEND_ENVELOPE;
	if (request->kind == MODEM_ANSWER_TOOLKIT)
		stk_parse(request->in.apdu.bytes, request->in.apdu.length, &response);
	else if (request->kind != MODEM_CONFIRM_TOOLKIT)
		return false;
	if (is_awaited(toolkit, request, &response)) {
		loop_timer_stop(&toolkit->timer);
		toolkit->answer = request;
		return false;
	}

	int place = response.has_details ? kept_place(response.details.type) : MODEM_UNKNOWN;

	if (place >= 0 && toolkit->kept[place].replayed) {
		toolkit->kept[place].replayed = false;
		modem_complete(request, MODEM_OK);
	} else {
		modem_fail(request, MODEM_ERROR_NOT_FOUND, "the card waits for no such answer");
	}
	return true;
}

static void note_card(struct modem *modem, enum modem_sim_state state)
{
	struct modem_toolkit *toolkit = &modem->toolkit;
	struct modem_request *request;

	if (state == MODEM_SIM_ABSENT) {
		modem_toolkit_modem_lost(modem);
		memset(toolkit->kept, 0, sizeof(toolkit->kept));
	}
	/* Some modems take the command only once the SIM is unlocked. */
	if (!modem->config.toolkit || state <= MODEM_SIM_STARTING || toolkit->started ||
	    (toolkit->was_tried && toolkit->tried_in == state) ||
	    !(request = modem_request_new(MODEM_START_TOOLKIT, forget_request)))
		return;
	toolkit->was_tried = true;
	toolkit->tried_in = state;
	modem_submit(modem, request);
}

void modem_toolkit_follow(struct modem *modem, const struct modem_request *request)
{
	struct modem_toolkit *toolkit = &modem->toolkit;
	enum modem_error error = request->error;

	if (request->kind == MODEM_GET_SIM && !error)
		note_card(modem, request->out.sim.state);
	if (request->kind == MODEM_START_TOOLKIT) {
		toolkit->started |= !error;
		if (error == MODEM_ERROR_TIMEOUT && toolkit->repeats++ < REPEATS_MAX) {
			toolkit->was_tried = false;
			modem_refresh(modem, MODEM_TOPIC_SIM);
		}
	}
	if (request != toolkit->answer)
		return;
	/* An answer that was refused or lost leaves the card waiting. */
	if (error && error != MODEM_ERROR_UNAVAILABLE && toolkit->repeats++ < REPEATS_MAX)
		answer_for_client(modem, STK_UNABLE);
	else
		stop_waiting(toolkit);
}

/* The menu stays: a port that was only unplugged brings no new one. */
void modem_toolkit_modem_lost(struct modem *modem)
{
	stop_waiting(&modem->toolkit);
	modem->toolkit.started = modem->toolkit.was_tried = false;
}
