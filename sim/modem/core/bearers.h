/* Data calls. They get addresses from the documentation ranges. */
#pragma once

#include "base/macro.h"
#include "sim/modem/core/outcome.h"

#define BEARERS_MAX 8
#define BEARER_TEXT_SIZE 128
#define BEARER_MTU 1430

/* Of 24.008. */
#define BEARER_CAUSE_UNKNOWN_APN 27
#define BEARER_CAUSE_AUTHENTICATION 29
#define BEARER_CAUSE_ONLY_IPV4 50
#define BEARER_CAUSE_ONLY_IPV6 51

/* Also bits. */
enum sim_family {
	FAMILY_4 = 1,
	FAMILY_6 = 2,
	FAMILY_BOTH,
};

struct bearer {
	bool defined, active;
	enum sim_family family;
	uint8_t mux_id;	    /* of QMAP, or 0 */
	uint8_t login_kind; /* of +CGAUTH */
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

bool bearer_needs_login(const struct bearer *bearer);

/* Gives it the right login, where something else has to check the client's. */
void bearer_assume_login(struct bearer *bearer);

/* Of two families, it may keep only one. */
enum outcome bearer_activate(struct baseband *baseband, struct bearer *bearer);
struct bearer_addresses bearer_addresses(int id, enum sim_family family);

/* The cause that the network gives with this refusal, or 0. */
int bearer_cause(enum outcome outcome);

/* The network ends them all. */
void bearers_drop(struct baseband *baseband);
