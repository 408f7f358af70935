#include "base/text.h"
#include "sim/modem/core/baseband.h"
#include "sim/modem/core/files.h"

void card_init(struct baseband *baseband, const char *pin)
{
	struct card *card = &baseband->card;

	*card = (struct card){
		.present = true,
		.key_tries = NETWORK_KEY_TRIES,
		.usim = baseband->hardware.newest > GENERATION_2,
		.codes = { { "1234", "12345678", PIN_TRIES, PUK_TRIES, .enabled = pin },
			   { "5678", "87654321", PIN_TRIES, PUK_TRIES, .enabled = true } },
		.centre = { SMS_ADDRESS_INTERNATIONAL, "+15555550000" },
	};
	if (pin)
		text_copy(card->codes[SIM_CODE_PIN].pin, CODE_SIZE, pin);
	files_init(card);
	card_power_up(baseband);
}

void card_power_up(struct baseband *baseband)
{
	struct card *card = &baseband->card;

	card->selected = !baseband->hardware.unselected_card;
	card->codes[SIM_CODE_PIN].verified = card->codes[SIM_CODE_PIN2].verified = false;
	loop_timer_stop(&card->busy);
}

enum outcome card_state(const struct card *card)
{
	const struct sim_code *code = &card->codes[SIM_CODE_PIN];

	if (!card->present)
		return REFUSED_NO_CARD;
	if (!card->selected || loop_timer_active(&card->busy))
		return REFUSED_CARD_BUSY;
	if (!code->tries)
		return code->puk_tries ? REFUSED_NEEDS_PUK : REFUSED_CARD_DEAD;
	if (code->enabled && !code->verified)
		return REFUSED_NEEDS_PIN;
	return card->foreign ? REFUSED_NEEDS_NETWORK_KEY : DONE;
}

static void announce(struct baseband *baseband)
{
	baseband_emit(baseband, EVENT_CARD);
	network_update(baseband);
}

static void finish_starting(struct loop_timer *timer)
{
	announce(container_of(timer, struct baseband, card.busy));
}

static void announce_change(struct baseband *baseband, enum outcome before)
{
	enum outcome after = card_state(&baseband->card);

	if (after == before)
		return;
	if (after == DONE && baseband->hardware.slow_card)
		baseband_wait(baseband, &baseband->card.busy, DELAY_CARD, finish_starting);
	else
		announce(baseband);
}

void card_set_present(struct baseband *baseband, bool present)
{
	baseband->card.present = present;
	card_power_up(baseband);
	announce(baseband);
}

void card_select(struct baseband *baseband, bool selected)
{
	baseband->card.selected = selected;
	announce(baseband);
}

bool code_is_valid(const char *code)
{
	size_t length = strspn(code, "0123456789");

	return !code[length] && length >= 4 && length < CODE_SIZE;
}

static enum outcome takes_codes(const struct card *card)
{
	enum outcome state = card_state(card);

	return state == REFUSED_NEEDS_PIN || state == REFUSED_NEEDS_PUK ? DONE : state;
}

enum outcome card_verify(struct baseband *baseband, enum code_kind kind, const char *pin)
{
	struct sim_code *code = &baseband->card.codes[kind];
	enum outcome before = card_state(&baseband->card);

	if (takes_codes(&baseband->card) != DONE)
		return before;
	if (!code->tries)
		return kind == SIM_CODE_PIN ? REFUSED_NEEDS_PUK : REFUSED_NEEDS_PUK2;
	if (!code_is_valid(pin))
		return REFUSED_INVALID;

	bool right = !strcmp(pin, code->pin);

	code->tries = right ? PIN_TRIES : code->tries - 1;
	code->verified = code->tries && (right || code->verified);
	announce_change(baseband, before);
	return right ? DONE : REFUSED_WRONG_PASSWORD;
}

enum outcome card_unblock(struct baseband *baseband, enum code_kind kind, const char *puk,
			  const char *new_pin)
{
	struct sim_code *code = &baseband->card.codes[kind];
	enum outcome before = card_state(&baseband->card);

	if (takes_codes(&baseband->card) != DONE)
		return before;
	if (!code->puk_tries)
		return REFUSED_CARD_DEAD;
	if (!code_is_valid(puk) || !code_is_valid(new_pin))
		return REFUSED_INVALID;

	bool right = !strcmp(puk, code->puk);

	code->puk_tries = right ? PUK_TRIES : code->puk_tries - 1;
	if (right) {
		text_copy(code->pin, CODE_SIZE, new_pin);
		code->tries = PIN_TRIES;
		code->verified = true;
	}
	announce_change(baseband, before);
	return right ? DONE : REFUSED_WRONG_PASSWORD;
}

enum outcome card_change(struct baseband *baseband, enum code_kind kind, const char *pin,
			 const char *new_pin)
{
	struct sim_code *code = &baseband->card.codes[kind];

	if (!code->enabled)
		return REFUSED_NOT_ALLOWED;
	if (!code_is_valid(new_pin))
		return REFUSED_INVALID;

	enum outcome outcome = card_verify(baseband, kind, pin);

	if (outcome == DONE)
		text_copy(code->pin, CODE_SIZE, new_pin);
	return outcome;
}

enum outcome card_enable_pin(struct baseband *baseband, bool on, const char *pin)
{
	enum outcome outcome = card_verify(baseband, SIM_CODE_PIN, pin);

	if (outcome == DONE)
		baseband->card.codes[SIM_CODE_PIN].enabled = on;
	return outcome;
}

void card_lock_network(struct baseband *baseband)
{
	baseband->card.foreign = true;
	announce(baseband);
}

enum outcome card_unlock_network(struct baseband *baseband, const char *key)
{
	struct card *card = &baseband->card;

	if (card_state(card) != REFUSED_NEEDS_NETWORK_KEY || !card->key_tries)
		return REFUSED_NOT_ALLOWED;
	card->foreign = strcmp(key, NETWORK_KEY) != 0;
	card->key_tries = card->foreign ? card->key_tries - 1 : NETWORK_KEY_TRIES;
	announce_change(baseband, REFUSED_NEEDS_NETWORK_KEY);
	return card->foreign ? REFUSED_WRONG_PASSWORD : DONE;
}

enum outcome card_set_centre(struct card *card, const char *number)
{
	struct sms_address centre;

	if (sms_address_set_number(&centre, number) < 0)
		return REFUSED_INVALID;
	card->centre = centre;
	return DONE;
}
