#include "base/text.h"
#include "sim/modem/core/baseband.h"
#include "sim/modem/core/files.h"

bool number_is_valid(const char *number)
{
	const char *digits = number + (*number == '+');

	return *digits && !digits[strspn(digits, "0123456789*#ABC")] &&
	       strlen(number) < NUMBER_SIZE;
}

bool number_ends_with(const char *number, const char *ending)
{
	size_t length = strlen(number);

	return length >= strlen(ending) && !strcmp(number + length - strlen(ending), ending);
}

static bool is_in(const struct sim_call *call, unsigned int states)
{
	return CALLS_IN(call->state) & states;
}

static struct sim_call *find_from(struct baseband *baseband, size_t place, unsigned int states)
{
	for (; place < CALLS_MAX; place++) {
		if (is_in(&baseband->calls.items[place], states))
			return &baseband->calls.items[place];
	}
	return NULL;
}

struct sim_call *calls_find(struct baseband *baseband, unsigned int states)
{
	return find_from(baseband, 0, states);
}

static struct sim_call *next(const struct sim_call *call, unsigned int states)
{
	return find_from(call->baseband, call->id, states);
}

struct sim_call *calls_get(struct baseband *baseband, int id)
{
	if (id < 1 || id > CALLS_MAX || baseband->calls.items[id - 1].state == CALL_ENDED)
		return NULL;
	return &baseband->calls.items[id - 1];
}

static void ring(struct loop_timer *timer)
{
	struct sim_call *call = container_of(timer, struct sim_call, timer);

	baseband_emit(call->baseband, EVENT_RING, .call = call);
	baseband_wait(call->baseband, timer, DELAY_RING, ring);
}

static void set_state(struct sim_call *call, enum call_state state)
{
	call->previous = call->state;
	call->state = state;
	loop_timer_stop(&call->timer);
	baseband_emit(call->baseband, EVENT_CALL, .call = call);
	if (state == CALL_INCOMING)
		ring(&call->timer);
}

static void move_calls(struct baseband *baseband, unsigned int states, enum call_state state)
{
	for (struct sim_call *call = calls_find(baseband, states); call; call = next(call, states))
		set_state(call, state);
}

static void dissolve_conference_of_one(struct baseband *baseband)
{
	int members = 0;

	for (struct sim_call *call = calls_find(baseband, CALLS_ANY); call;
	     call = next(call, CALLS_ANY))
		members += call->conference;
	for (struct sim_call *call = calls_find(baseband, CALLS_ANY); call;
	     call = next(call, CALLS_ANY))
		call->conference &= members > 1;
}

static void end_call(struct sim_call *call, int cause, bool by_peer)
{
	call->cause = cause;
	call->ended_by_peer = by_peer;
	call->conference = false;
	dissolve_conference_of_one(call->baseband);
	set_state(call, CALL_ENDED);
}

static void let_waiting_call_ring(struct baseband *baseband)
{
	if (!calls_find(baseband, CALLS_ANY & ~CALLS_IN(CALL_WAITING)))
		move_calls(baseband, CALLS_IN(CALL_WAITING), CALL_INCOMING);
}

static void end_calls(struct baseband *baseband, unsigned int states)
{
	for (struct sim_call *call = calls_find(baseband, states); call; call = next(call, states))
		end_call(call, is_in(call, CALLS_OFFERED) ? CAUSE_BUSY : CAUSE_NORMAL, false);
}

static struct sim_call *new_call(struct baseband *baseband, const char *number)
{
	struct sim_call *call = calls_find(baseband, CALLS_IN(CALL_ENDED));

	if (call) {
		*call = (struct sim_call){ baseband, (uint8_t)(call - baseband->calls.items + 1) };
		text_copy(call->number, sizeof(call->number), number);
	}
	return call;
}

static void progress(struct loop_timer *timer)
{
	struct sim_call *call = container_of(timer, struct sim_call, timer);

	if (call->state == CALL_ALERTING) {
		call_peer_answers(call);
	} else if (number_ends_with(call->number, NUMBER_BUSY)) {
		call_peer_hangs_up(call, CAUSE_BUSY);
	} else if (number_ends_with(call->number, NUMBER_UNASSIGNED)) {
		call_peer_hangs_up(call, CAUSE_UNASSIGNED);
	} else {
		set_state(call, CALL_ALERTING);
		if (!number_ends_with(call->number, NUMBER_ABSENT))
			baseband_wait(call->baseband, timer, DELAY_ANSWER, progress);
	}
}

static enum outcome may_dial(struct baseband *baseband, const char *number, bool emergency)
{
	if (!number_is_valid(number))
		return REFUSED_INVALID;
	if (calls_find(baseband, CALLS_PLACED | CALLS_OFFERED) ||
	    (calls_find(baseband, CALLS_IN(CALL_ACTIVE)) &&
	     calls_find(baseband, CALLS_IN(CALL_HELD))))
		return REFUSED_NOT_ALLOWED;
	if (emergency && network_in_reach(baseband))
		return DONE;
	if (!baseband->network.serving)
		return network_service(baseband);
	if (!files_allow_number(&baseband->card, number))
		return REFUSED_FIXED_DIALLING;
	return services_bar_outgoing(&baseband->services, number) ? REFUSED_NOT_ALLOWED : DONE;
}

enum outcome calls_dial(struct baseband *baseband, const char *number, enum caller_id caller_id)
{
	bool emergency = !strcmp(number, "112") || !strcmp(number, "911") ||
			 !strcmp(number, baseband->network.emergency_number);
	enum outcome outcome = may_dial(baseband, number, emergency);

	if (outcome != DONE)
		return outcome;

	struct sim_call *call = new_call(baseband, number);

	if (!call)
		return REFUSED_NOT_ALLOWED;
	baseband->calls.dialled++;
	baseband->calls.emergencies += emergency;
	call->emergency = emergency;
	call->hides_caller = (caller_id ?: baseband->services.caller_id) == SIM_CALLER_ID_HIDE;
	move_calls(baseband, CALLS_IN(CALL_ACTIVE), CALL_HELD);
	set_state(call, CALL_DIALLING);
	baseband_wait(baseband, &call->timer, DELAY_ALERT, progress);
	return DONE;
}

enum outcome calls_answer(struct baseband *baseband)
{
	if (!calls_find(baseband, CALLS_IN(CALL_INCOMING)))
		return REFUSED_NOT_ALLOWED;
	move_calls(baseband, CALLS_IN(CALL_INCOMING), CALL_ACTIVE);
	return DONE;
}

void calls_hang_up(struct baseband *baseband, unsigned int states)
{
	end_calls(baseband, states);
	let_waiting_call_ring(baseband);
}

enum outcome calls_hang_up_one(struct baseband *baseband, int id)
{
	struct sim_call *call = calls_get(baseband, id);

	if (!call)
		return REFUSED_NOT_FOUND;
	end_call(call, CAUSE_NORMAL, false);
	let_waiting_call_ring(baseband);
	return DONE;
}

/* An offered call goes before the held ones. */
static unsigned int background(struct baseband *baseband)
{
	return calls_find(baseband, CALLS_OFFERED) ? CALLS_OFFERED : CALLS_IN(CALL_HELD);
}

enum outcome calls_hang_up_background(struct baseband *baseband)
{
	if (!calls_find(baseband, background(baseband)))
		return REFUSED_NOT_ALLOWED;
	calls_hang_up(baseband, background(baseband));
	return DONE;
}

enum outcome calls_hang_up_foreground(struct baseband *baseband)
{
	if (!calls_find(baseband, CALLS_ANY))
		return REFUSED_NOT_ALLOWED;
	end_calls(baseband, CALLS_FOREGROUND);
	move_calls(baseband, background(baseband), CALL_ACTIVE);
	return DONE;
}

enum outcome calls_swap(struct baseband *baseband)
{
	unsigned int following = background(baseband);
	bool would_hold_two = following == CALLS_OFFERED &&
			      calls_find(baseband, CALLS_IN(CALL_HELD)) &&
			      calls_find(baseband, CALLS_IN(CALL_ACTIVE));

	if (would_hold_two || calls_find(baseband, CALLS_PLACED) ||
	    !calls_find(baseband, CALLS_ANY))
		return REFUSED_NOT_ALLOWED;
	for (struct sim_call *call = calls_find(baseband, CALLS_ANY); call;
	     call = next(call, CALLS_ANY)) {
		if (call->state == CALL_ACTIVE)
			set_state(call, CALL_HELD);
		else if (is_in(call, following))
			set_state(call, CALL_ACTIVE);
	}
	return DONE;
}

enum outcome calls_join(struct baseband *baseband)
{
	const unsigned int members = CALLS_IN(CALL_ACTIVE) | CALLS_IN(CALL_HELD);

	if (!calls_find(baseband, CALLS_IN(CALL_ACTIVE)) ||
	    !calls_find(baseband, CALLS_IN(CALL_HELD)))
		return REFUSED_NOT_ALLOWED;
	for (struct sim_call *call = calls_find(baseband, CALLS_ANY); call;
	     call = next(call, CALLS_ANY))
		call->conference = is_in(call, members);
	move_calls(baseband, members, CALL_ACTIVE);
	return DONE;
}

enum outcome calls_separate(struct baseband *baseband, int id)
{
	struct sim_call *chosen = calls_get(baseband, id);

	if (!chosen || chosen->state != CALL_ACTIVE || !chosen->conference ||
	    calls_find(baseband, CALLS_IN(CALL_HELD)))
		return REFUSED_NOT_ALLOWED;
	chosen->conference = false;
	dissolve_conference_of_one(baseband);
	for (struct sim_call *call = calls_find(baseband, CALLS_ANY); call;
	     call = next(call, CALLS_ANY)) {
		if (call->state == CALL_ACTIVE)
			set_state(call, call == chosen ? CALL_ACTIVE : CALL_HELD);
	}
	return DONE;
}

/* The held party and the other one talk on without this phone. A conference cannot be passed on. */
enum outcome calls_transfer(struct baseband *baseband)
{
	const struct sim_call *held = calls_find(baseband, CALLS_IN(CALL_HELD));
	const struct sim_call *other = calls_find(baseband, CALLS_FOREGROUND);

	if (!held || !other || held->conference || other->conference)
		return REFUSED_NOT_ALLOWED;
	calls_hang_up(baseband, CALLS_FOREGROUND | CALLS_IN(CALL_HELD));
	return DONE;
}

enum outcome calls_send_tone(struct baseband *baseband, char tone)
{
	char *tones = baseband->calls.tones;
	size_t length = strlen(tones);

	if (!tone || !strchr("0123456789*#ABCD", tone))
		return REFUSED_INVALID;
	if (!calls_find(baseband, CALLS_FOREGROUND))
		return REFUSED_NOT_ALLOWED;
	if (length == sizeof(baseband->calls.tones) - 1)
		memmove(tones, tones + 1, length--);
	tones[length] = tone;
	return DONE;
}

static const char *divert(struct baseband *baseband)
{
	const struct services *services = &baseband->services;

	if (services->barred[BAR_INCOMING] ||
	    (services->barred[BAR_INCOMING_ROAMING] &&
	     baseband->network.registration == REGISTRATION_ROAMING))
		return "barred";
	if (services->forwardings[FORWARD_ALWAYS].active)
		return "forwarded";
	if (!baseband->network.serving)
		return services->forwardings[FORWARD_UNREACHABLE].active ? "forwarded"
									 : "unreachable";
	if (calls_find(baseband, services->waiting ? CALLS_OFFERED | CALLS_PLACED : CALLS_ANY) ||
	    !calls_find(baseband, CALLS_IN(CALL_ENDED)))
		return services->forwardings[FORWARD_BUSY].active ? "forwarded" : "busy";
	return NULL;
}

struct sim_call *calls_receive(struct baseband *baseband, const char *number, const char **instead)
{
	enum call_state state = calls_find(baseband, CALLS_ANY) ? CALL_WAITING : CALL_INCOMING;

	*instead = divert(baseband);
	if (*instead)
		return NULL;

	struct sim_call *call = new_call(baseband, number);

	call->incoming = true;
	set_state(call, state);
	return call;
}

void call_peer_answers(struct sim_call *call)
{
	set_state(call, CALL_ACTIVE);
}

void call_peer_hangs_up(struct sim_call *call, int cause)
{
	end_call(call, cause, true);
	let_waiting_call_ring(call->baseband);
}

void calls_drop(struct baseband *baseband, bool also_emergency)
{
	for (struct sim_call *call = calls_find(baseband, CALLS_ANY); call;
	     call = next(call, CALLS_ANY)) {
		if (also_emergency || !call->emergency)
			end_call(call, CAUSE_OUT_OF_ORDER, true);
	}
}
