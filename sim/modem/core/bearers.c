#include <arpa/inet.h>

#include "base/text.h"
#include "sim/modem/core/baseband.h"

int bearer_id(const struct baseband *baseband, const struct bearer *bearer)
{
	return (int)(bearer - baseband->bearers) + 1;
}

enum outcome bearer_activate(struct baseband *baseband, struct bearer *bearer)
{
	enum outcome outcome = bearer->defined ? network_attach(baseband, true) : REFUSED_NOT_FOUND;

	if (outcome != DONE)
		return outcome;
	if (text_after(bearer->apn, "unknown"))
		return REFUSED_UNKNOWN_APN;
	if (!strcmp(bearer->apn, "private") &&
	    (strcmp(bearer->user, "user") != 0 || strcmp(bearer->password, "secret") != 0))
		return REFUSED_AUTHENTICATION;
	bearer->active = true;
	return DONE;
}

struct bearer_addresses bearer_addresses(int id, enum sim_family family)
{
	bool four = family == FAMILY_4;
	int domain = four ? AF_INET : AF_INET6;
	struct bearer_addresses addresses = { .length = four ? 4 : 16, .prefix = four ? 24 : 64 };

	inet_pton(domain, four ? "192.0.2.1" : "2001:db8::1", addresses.gateway);
	inet_pton(domain, four ? "198.51.100.1" : "2001:db8:53::1", addresses.dns[0]);
	inet_pton(domain, four ? "198.51.100.2" : "2001:db8:53::2", addresses.dns[1]);
	memset(addresses.mask, 0xFF, addresses.prefix / 8u);
	memcpy(addresses.local, addresses.gateway, addresses.length);
	addresses.local[addresses.length - 1] = (uint8_t)(10 + id);
	return addresses;
}

void bearers_drop(struct baseband *baseband)
{
	for (size_t i = 0; i < BEARERS_MAX; i++) {
		struct bearer *bearer = &baseband->bearers[i];

		if (bearer->active) {
			bearer->active = false;
			baseband_emit(baseband, EVENT_BEARER_LOST, .bearer = bearer);
		}
	}
}

int bearer_cause(enum outcome outcome)
{
	if (outcome == REFUSED_UNKNOWN_APN)
		return BEARER_CAUSE_UNKNOWN_APN;
	return outcome == REFUSED_AUTHENTICATION ? BEARER_CAUSE_AUTHENTICATION : 0;
}
