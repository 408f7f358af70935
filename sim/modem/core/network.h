/* The operators on the air, registration with one of them, the signal and the time. */
#pragma once

#include "base/loop.h"
#include "sim/modem/core/outcome.h"

#define OPERATORS 4

/* Also the bits of a set of them. */
enum generation {
	GENERATION_2 = 1,
	GENERATION_3 = 2,
	GENERATION_4 = 4,
	GENERATION_5 = 8,
};

enum sim_registration {
	REGISTRATION_IDLE,
	REGISTRATION_HOME,
	REGISTRATION_SEARCHING,
	REGISTRATION_DENIED,
	REGISTRATION_ROAMING,
};

struct network_operator {
	const char *plmn, *long_name, *short_name;
	enum sim_registration grants;
};

extern const struct network_operator network_operators[OPERATORS];

struct network {
	bool covered;
	bool packets_only; /* the network refuses the circuit domain */
	uint16_t area;
	uint32_t cell;
	int dbm;
	int64_t clock_offset_s;
	int zone_quarters, summer_hours;
	char emergency_number[12]; /* a local one, or "" */

	const struct network_operator *chosen; /* NULL selects automatically */
	bool deregistered, detached;
	unsigned int generations;

	enum sim_registration registration;
	const struct network_operator *serving; /* NULL unless registered */
	enum generation generation;
	struct loop_timer search;
};

void network_init(struct baseband *baseband);

/* Follows a change of the radio, the card or the coverage. Losing service ends what needs it. */
void network_update(struct baseband *baseband);

/* DONE when registered, or else why not. */
enum outcome network_service(const struct baseband *baseband);

/* The radio is on and hears a cell: enough for emergency calls. */
bool network_in_reach(const struct baseband *baseband);

/* A NULL `plmn` selects automatically. */
enum outcome network_select(struct baseband *baseband, const char *plmn);
void network_deregister(struct baseband *baseband);
enum outcome network_set_generations(struct baseband *baseband, unsigned int generations);
enum outcome network_attach(struct baseband *baseband, bool on);

/* The modem gains 5G, or loses it and falls back to 4G. */
void network_offer_5g(struct baseband *baseband, bool on);

static inline bool network_has_circuits(const struct network *network)
{
	return !network->packets_only && network->generation != GENERATION_5;
}

static inline bool network_attached(const struct network *network)
{
	return network->serving && !network->detached;
}

struct tm network_get_time(const struct network *network, bool local);

/* One resource element's share of what a 10 MHz carrier brings in. */
static inline int network_rsrp_dbm(const struct network *network)
{
	return network->dbm - 27;
}
