#include <arpa/inet.h>

#include "base/text.h"
#include "sim/modem/core/baseband.h"

#define USER "user"
#define PASSWORD "secret"

int bearer_id(const struct baseband *baseband, const struct bearer *bearer)
{
	return (int)(bearer - baseband->bearers) + 1;
}

bool bearer_needs_login(const struct bearer *bearer)
{
	return !strcmp(bearer->apn, "private");
}

void bearer_assume_login(struct bearer *bearer)
{
	text_copy(bearer->user, sizeof(bearer->user), USER);
	text_copy(bearer->password, sizeof(bearer->password), PASSWORD);
}

static enum sim_family families_of(const char *apn)
{
	return !strcmp(apn, "v4only") ? FAMILY_4 : !strcmp(apn, "v6only") ? FAMILY_6 : FAMILY_BOTH;
}

enum outcome bearer_activate(struct baseband *baseband, struct bearer *bearer)
{
	enum outcome outcome = bearer->defined ? network_attach(baseband, true) : REFUSED_NOT_FOUND;

	if (outcome != DONE)
		return outcome;
	if (text_after(bearer->apn, "unknown"))
		return REFUSED_UNKNOWN_APN;
	if (bearer_needs_login(bearer) &&
	    (strcmp(bearer->user, USER) != 0 || strcmp(bearer->password, PASSWORD) != 0))
		return REFUSED_AUTHENTICATION;
	if (!(bearer->family & families_of(bearer->apn)))
		return bearer->family == FAMILY_6 ? REFUSED_ONLY_IPV4 : REFUSED_ONLY_IPV6;
	bearer->family &= families_of(bearer->apn);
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
	static const uint8_t causes[OUTCOMES] = {
		[REFUSED_UNKNOWN_APN] = BEARER_CAUSE_UNKNOWN_APN,
		[REFUSED_AUTHENTICATION] = BEARER_CAUSE_AUTHENTICATION,
		[REFUSED_ONLY_IPV4] = BEARER_CAUSE_ONLY_IPV4,
		[REFUSED_ONLY_IPV6] = BEARER_CAUSE_ONLY_IPV6,
	};

	return causes[outcome];
}
