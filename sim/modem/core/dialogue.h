/* The network's end of USSD. */
#pragma once

#include "base/loop.h"
#include "modem/codec/ussd.h"
#include "sim/modem/core/outcome.h"

enum dialogue_turn {
	DIALOGUE_NOTICE,
	DIALOGUE_QUESTION,
	DIALOGUE_ENDED,
	DIALOGUE_UNSUPPORTED,
};

struct dialogue {
	bool open; /* the network waits for a reply */
	char heard[USSD_TEXT_SIZE];
	struct loop_timer timer;
};

/* Starts a dialogue, or replies in the open one. The network answers with an event. */
enum outcome dialogue_send(struct baseband *baseband, const char *text);
void dialogue_cancel(struct baseband *baseband);

/* The network speaks first, or gives up. */
void dialogue_push(struct baseband *baseband, enum dialogue_turn turn, const char *text);
void dialogue_drop(struct baseband *baseband);
