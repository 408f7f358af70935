/* Voice calls, with hold, waiting and conference as in 3GPP TS 22.030. */
#pragma once

#include "base/loop.h"
#include "sim/modem/core/outcome.h"

#define CALLS_MAX 7
#define NUMBER_SIZE 42

/* Numbers that end like this misbehave, for calls and for messages. */
#define NUMBER_BUSY "5550197"
#define NUMBER_UNASSIGNED "5550198"
#define NUMBER_ABSENT "5550199"

/* Of 24.008. */
enum cause {
	CAUSE_UNASSIGNED = 1,
	CAUSE_NORMAL = 16,
	CAUSE_BUSY = 17,
	CAUSE_NO_ANSWER = 19,
	CAUSE_OUT_OF_ORDER = 38,
};

enum call_state {
	CALL_ENDED,
	CALL_DIALLING,
	CALL_ALERTING,
	CALL_INCOMING,
	CALL_WAITING,
	CALL_ACTIVE,
	CALL_HELD,
};

/* Sets of states. */
#define CALLS_IN(state) (1u << (state))
#define CALLS_PLACED (CALLS_IN(CALL_DIALLING) | CALLS_IN(CALL_ALERTING))
#define CALLS_OFFERED (CALLS_IN(CALL_INCOMING) | CALLS_IN(CALL_WAITING))
#define CALLS_FOREGROUND (CALLS_PLACED | CALLS_IN(CALL_ACTIVE))
#define CALLS_ANY (~CALLS_IN(CALL_ENDED))

enum caller_id {
	SIM_CALLER_ID_DEFAULT,
	SIM_CALLER_ID_HIDE,
	SIM_CALLER_ID_SHOW,
};

struct sim_call {
	struct baseband *baseband;
	uint8_t id; /* from 1 */
	enum call_state state, previous;
	bool incoming, conference, emergency, hides_caller, ended_by_peer;
	int cause;
	char number[NUMBER_SIZE]; /* empty if withheld */
	struct loop_timer timer;
};

struct calls {
	struct sim_call items[CALLS_MAX];
	unsigned int dialled, emergencies;
	bool muted;
	const char *sound_path; /* over USB, or NULL */
	char tones[64];		/* the latest that were sent */
};

bool number_is_valid(const char *number);
bool number_ends_with(const char *number, const char *ending);

/* The first call in one of the states, and the call with that id; or NULL. */
struct sim_call *calls_find(struct baseband *baseband, unsigned int states);
struct sim_call *calls_get(struct baseband *baseband, int id);

enum outcome calls_dial(struct baseband *baseband, const char *number, enum caller_id caller_id);
enum outcome calls_answer(struct baseband *baseband);
void calls_hang_up(struct baseband *baseband, unsigned int states);
enum outcome calls_hang_up_one(struct baseband *baseband, int id);
enum outcome calls_hang_up_background(struct baseband *baseband);
enum outcome calls_hang_up_foreground(struct baseband *baseband);
enum outcome calls_swap(struct baseband *baseband);
enum outcome calls_join(struct baseband *baseband);
enum outcome calls_separate(struct baseband *baseband, int id);
enum outcome calls_transfer(struct baseband *baseband);
enum outcome calls_send_tone(struct baseband *baseband, char tone);

/* The far end. calls_receive returns the new call, or NULL and in a word what the caller gets. */
struct sim_call *calls_receive(struct baseband *baseband, const char *number, const char **instead);
void call_peer_answers(struct sim_call *call);
void call_peer_hangs_up(struct sim_call *call, int cause);
void calls_drop(struct baseband *baseband, bool also_emergency);
