/* Data calls. They get addresses from the documentation ranges, and carry no packets. */
#pragma once

#include "base/macro.h"
#include "sim/modem/core/outcome.h"

#define BEARERS_MAX 8
#define BEARER_TEXT_SIZE 128
#define BEARER_MTU 1430

/* Of 24.008. */
#define BEARER_CAUSE_UNKNOWN_APN 27
#define BEARER_CAUSE_AUTHENTICATION 29

/* Also bits. */
enum sim_family {
	FAMILY_4 = 1,
	FAMILY_6 = 2,
	FAMILY_BOTH,
};

struct bearer {
	bool defined, active;
	enum sim_family family;
	char apn[BEARER_TEXT_SIZE], user[BEARER_TEXT_SIZE], password[BEARER_TEXT_SIZE];
};

/* In network order. */
struct bearer_addresses {
	size_t length; /* of each: 4 or 16 */
	uint8_t prefix;
	uint8_t local[16], mask[16], gateway[16], dns[2][16];
};

/* From 1. */
int bearer_id(const struct baseband *baseband, const struct bearer *bearer);

enum outcome bearer_activate(struct baseband *baseband, struct bearer *bearer);
struct bearer_addresses bearer_addresses(int id, enum sim_family family);

/* The cause that the network gives with this refusal, or 0. */
int bearer_cause(enum outcome outcome);

/* The network ends them all. */
void bearers_drop(struct baseband *baseband);
