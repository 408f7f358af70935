/* The SIM: its codes and its files. */
#pragma once

#include "base/loop.h"
#include "modem/codec/sms/address.h"
#include "sim/modem/core/outcome.h"

#define CARD_ICCID "8900101234567890120"
#define CARD_IMSI "001010123456789"
#define CARD_OWN_NUMBER "+15555550142"

#define PIN_TRIES 3
#define PUK_TRIES 10
#define NETWORK_KEY "1122334455667788"
#define NETWORK_KEY_TRIES 10
#define CODE_SIZE 9
#define CARD_FILES_MAX 24
#define CARD_FILE_BYTES 96

enum code_kind {
	SIM_CODE_PIN,
	SIM_CODE_PIN2,
	CODE_KINDS
};

struct sim_code {
	char pin[CODE_SIZE], puk[CODE_SIZE];
	int tries, puk_tries;
	bool enabled, verified;
};

struct card {
	bool present, usim, selected, fixed_dialling;
	bool foreign; /* the modem is locked to another network */
	int key_tries;
	struct loop_timer busy;
	struct sim_code codes[CODE_KINDS];
	struct sms_address centre;
	uint8_t files[CARD_FILES_MAX][CARD_FILE_BYTES];
};

void card_init(struct baseband *baseband, const char *pin);
void card_power_up(struct baseband *baseband);
void card_set_present(struct baseband *baseband, bool present);
void card_select(struct baseband *baseband, bool selected);

/* DONE if it is ready, or else what it lacks. */
enum outcome card_state(const struct card *card);

/* Four to eight digits. */
bool code_is_valid(const char *code);

enum outcome card_verify(struct baseband *baseband, enum code_kind kind, const char *pin);
enum outcome card_unblock(struct baseband *baseband, enum code_kind kind, const char *puk,
			  const char *new_pin);
enum outcome card_change(struct baseband *baseband, enum code_kind kind, const char *pin,
			 const char *new_pin);
enum outcome card_enable_pin(struct baseband *baseband, bool on, const char *pin);
void card_lock_network(struct baseband *baseband);
enum outcome card_unlock_network(struct baseband *baseband, const char *key);
enum outcome card_set_centre(struct card *card, const char *number);
