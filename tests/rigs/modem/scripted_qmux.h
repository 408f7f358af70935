/* A QMUX modem that hands out clients and answers from a list, or else with a bare success. */
#pragma once

#include "modem/drivers/qmi/numbers.h"
#include "qmi/qmux.h"
#include "tests/rigs/modem/rig.h"

#define SUCCESS "02 0400 0000 0000 "

struct heard {
	uint8_t service, client;
	uint16_t id, transaction;
	char tlvs[1024]; /* in hex */
};

void script_start(struct modem_config config);

/* From now on, the request gets these TLVs, or no response if NULL. script_stop forgets it. */
void script_answer(uint8_t service, uint16_t id, const char *hex);
void script_stop(void);

/* Makes the modem say that it has no client of this service to spare. */
void script_lack(uint8_t service);

/* A message from the modem, now; without settling. */
void script_send(const struct heard *to, enum qmi_kind kind, const uint8_t *tlvs, size_t length);

void script_respond(const struct heard *request, const char *hex);
void script_indicate(uint8_t service, uint16_t id, const char *hex);

unsigned int script_count(uint8_t service, uint16_t id);

/* The latest such request, or NULL. */
const struct heard *script_last(uint8_t service, uint16_t id);
