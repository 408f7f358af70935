#include "base/text.h"
#include "sim/modem/core/baseband.h"

static const struct turn {
	bool in_dialogue;
	const char *heard; /* NULL for anything */
	enum dialogue_turn turn;
	const char *answer;
} exchanges[] = {
	{ false, "*100#", DIALOGUE_NOTICE, "Your balance is 12.34" },
	{ false, "*101#", DIALOGUE_QUESTION, "1. Balance\n2. Number" },
	{ false, "*102#", DIALOGUE_NOTICE, "Баланс: 12,34 €" },
	{ false, "*103#", DIALOGUE_NOTICE, "Say \"OK\" @ £1_€" },
	{ false, NULL, DIALOGUE_UNSUPPORTED },
	{ true, "1", DIALOGUE_NOTICE, "Your balance is 12.34" },
	{ true, "2", DIALOGUE_NOTICE, "Your number is " CARD_OWN_NUMBER },
	{ true, NULL, DIALOGUE_NOTICE, "Thank you" },
};

static void speak(struct baseband *baseband, enum dialogue_turn turn, const char *text,
		  bool is_answer)
{
	loop_timer_stop(&baseband->dialogue.timer);
	baseband->dialogue.open = turn == DIALOGUE_QUESTION;
	baseband_emit(baseband, EVENT_USSD, .ussd = { turn, text, is_answer });
}

static void answer(struct loop_timer *timer)
{
	struct baseband *baseband = container_of(timer, struct baseband, dialogue.timer);
	const struct turn *exchange = exchanges;

	while (exchange->in_dialogue != baseband->dialogue.open ||
	       (exchange->heard && strcmp(exchange->heard, baseband->dialogue.heard) != 0))
		exchange++;
	speak(baseband, exchange->turn, exchange->answer, true);
}

enum outcome dialogue_send(struct baseband *baseband, const char *text)
{
	struct dialogue *dialogue = &baseband->dialogue;

	if (!baseband->network.serving)
		return network_service(baseband);
	if (loop_timer_active(&dialogue->timer))
		return REFUSED_NOT_ALLOWED;
	if (!*text || !text_copy(dialogue->heard, sizeof(dialogue->heard), text))
		return REFUSED_INVALID;
	baseband_wait(baseband, &dialogue->timer, DELAY_USSD, answer);
	return DONE;
}

void dialogue_cancel(struct baseband *baseband)
{
	loop_timer_stop(&baseband->dialogue.timer);
	baseband->dialogue.open = false;
}

void dialogue_push(struct baseband *baseband, enum dialogue_turn turn, const char *text)
{
	speak(baseband, turn, text, false);
}

void dialogue_drop(struct baseband *baseband)
{
	bool asked = loop_timer_active(&baseband->dialogue.timer);

	if (asked || baseband->dialogue.open)
		speak(baseband, DIALOGUE_ENDED, NULL, asked);
}
