/*
 * The card's toolkit. It sends its menu once each time it gets power, and then does nothing while
 * a command is unanswered. It takes only a response that repeats that command's details.
 */
#pragma once

#include "base/loop.h"
#include "modem/codec/stk.h"
#include "sim/modem/core/outcome.h"

#define TOOLKIT_COMMAND_MAX 258

struct sim_toolkit {
	bool on, sent_menu;
	bool waits;    /* for an answer to `command` */
	size_t length; /* 0 for the end of a dialogue */
	uint8_t command[TOOLKIT_COMMAND_MAX];
	struct stk_details details;
	uint32_t commands;
	struct loop_timer timer;

	char response[2 * TOOLKIT_COMMAND_MAX + 1]; /* the latest, in hex */
	uint32_t responses;
};

/* The host wants the commands. */
void toolkit_switch_on(struct baseband *baseband);

/* Follows a change of the card. */
void toolkit_update(struct baseband *baseband);
void toolkit_restart(struct baseband *baseband);

/* Any bytes. False while the card waits for an answer. */
bool toolkit_issue(struct baseband *baseband, const uint8_t *bytes, size_t length);

/* A modem that can carries these out itself, a call once the user has agreed. */
static inline bool toolkit_is_for_modem(const struct sim_toolkit *toolkit)
{
	return toolkit->details.type == STK_REFRESH ||
	       (toolkit->details.type >= STK_SET_UP_CALL && toolkit->details.type <= STK_SEND_SMS);
}

/* The face has shown such a command. */
void toolkit_carry_out(struct baseband *baseband);

enum outcome toolkit_respond(struct baseband *baseband, struct reader response);
enum outcome toolkit_confirm(struct baseband *baseband, bool agreed);

/* Gives the card's status words. */
uint16_t toolkit_take_envelope(struct baseband *baseband, struct reader envelope);
