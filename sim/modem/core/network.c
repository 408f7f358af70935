#include "sim/modem/core/baseband.h"

const struct network_operator network_operators[OPERATORS] = {
	{ "00101", "Handset Test", "Handset", REGISTRATION_HOME },
	{ "00102", "Roaming Test", "Roaming", REGISTRATION_ROAMING },
	{ "00103", "Forbidden Test", "Forbid", REGISTRATION_DENIED },
	{ "999012", "Far, Away (Test)", "Far", REGISTRATION_ROAMING },
};

bool network_in_reach(const struct baseband *baseband)
{
	return baseband->radio_on && baseband->network.covered;
}

enum outcome network_service(const struct baseband *baseband)
{
	if (baseband->network.serving)
		return DONE;
	if (!baseband->radio_on)
		return REFUSED_RADIO_OFF;
	return card_state(&baseband->card) ?: REFUSED_NO_NETWORK;
}

static enum generation newest_of(unsigned int generations)
{
	if (generations & GENERATION_5)
		return GENERATION_5;
	if (generations & GENERATION_4)
		return GENERATION_4;
	return generations & GENERATION_3 ? GENERATION_3 : GENERATION_2;
}

static const struct network_operator *wanted_operator(const struct network *network)
{
	return network->chosen ?: &network_operators[0];
}

static void enter_state(struct baseband *baseband, enum sim_registration state)
{
	struct network *network = &baseband->network;
	bool served = state == REGISTRATION_HOME || state == REGISTRATION_ROAMING;
	const struct network_operator *serving = served ? wanted_operator(network) : NULL;
	enum generation generation = newest_of(network->generations);

	if (state == network->registration && serving == network->serving &&
	    generation == network->generation)
		return;
	if (serving != network->serving) {
		bearers_drop(baseband);
		dialogue_drop(baseband);
	}
	network->registration = state;
	network->serving = serving;
	network->generation = generation;
	baseband_emit(baseband, EVENT_REGISTRATION);
	messages_deliver(baseband);
}

static void register_now(struct baseband *baseband)
{
	loop_timer_stop(&baseband->network.search);
	enter_state(baseband, wanted_operator(&baseband->network)->grants);
}

static void finish_search(struct loop_timer *timer)
{
	register_now(container_of(timer, struct baseband, network.search));
}

void network_update(struct baseband *baseband)
{
	struct network *network = &baseband->network;
	bool willing =
		baseband->radio_on && card_state(&baseband->card) == DONE && !network->deregistered;

	loop_timer_stop(&network->search);
	sim_broadcasts_update(baseband);
	if (!willing || !network->covered) {
		calls_drop(baseband, !network_in_reach(baseband));
		enter_state(baseband, willing ? REGISTRATION_SEARCHING : REGISTRATION_IDLE);
	} else if (network->serving) {
		register_now(baseband);
	} else {
		enter_state(baseband, REGISTRATION_SEARCHING);
		baseband_wait(baseband, &network->search, DELAY_REGISTER, finish_search);
	}
}

void network_init(struct baseband *baseband)
{
	struct network *network = &baseband->network;

	*network = (struct network){ .covered = true,
				     .area = 0x1A2B,
				     .cell = 0xC3D4,
				     .dbm = -79,
				     .zone_quarters = 4,
				     .generations = 2 * baseband->hardware.newest - 1 };
	network->generation = baseband->hardware.newest;
	if (card_state(&baseband->card) == DONE) {
		network->registration = REGISTRATION_HOME;
		network->serving = wanted_operator(network);
	}
}

enum outcome network_select(struct baseband *baseband, const char *plmn)
{
	struct network *network = &baseband->network;
	const struct network_operator *chosen = NULL;
	enum outcome outcome = baseband->radio_on ? card_state(&baseband->card) : REFUSED_RADIO_OFF;

	for (size_t i = 0; plmn && i < OPERATORS; i++) {
		if (!strcmp(network_operators[i].plmn, plmn))
			chosen = &network_operators[i];
	}
	if (outcome != DONE)
		return outcome;
	if (plmn && (!chosen || !network->covered))
		return REFUSED_NO_NETWORK;
	network->chosen = chosen;
	network->deregistered = false;
	if (network->covered)
		register_now(baseband);
	else
		network_update(baseband);
	return network->registration == REGISTRATION_DENIED ? REFUSED_DENIED : DONE;
}

void network_deregister(struct baseband *baseband)
{
	baseband->network.deregistered = true;
	network_update(baseband);
}

enum outcome network_set_generations(struct baseband *baseband, unsigned int generations)
{
	generations &= 2 * baseband->hardware.newest - 1;
	if (!generations)
		return REFUSED_UNSUPPORTED;
	baseband->network.generations = generations;
	network_update(baseband);
	return DONE;
}

void network_offer_5g(struct baseband *baseband, bool on)
{
	unsigned int older = baseband->network.generations & ~(unsigned int)GENERATION_5;

	baseband->hardware.newest = on ? GENERATION_5 : GENERATION_4;
	network_set_generations(baseband, on ? older | GENERATION_5 : older ?: GENERATION_4);
}

enum outcome network_attach(struct baseband *baseband, bool on)
{
	if (on && !baseband->network.serving)
		return network_service(baseband);
	if (!on)
		bearers_drop(baseband);
	if (baseband->network.detached == on) {
		baseband->network.detached = !on;
		baseband_emit(baseband, EVENT_REGISTRATION);
	}
	return DONE;
}

struct tm network_get_time(const struct network *network, bool local)
{
	int zone_s = local ? network->zone_quarters * 15 * 60 : 0;
	time_t now = (time_t)(time(NULL) + network->clock_offset_s + zone_s);
	struct tm fields;

	gmtime_r(&now, &fields);
	return fields;
}
