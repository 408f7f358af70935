/* IP addresses, between the model's lists and bytes. */
#pragma once

#include <sys/socket.h>

#include "modem/types.h"

struct net_address {
	int family; /* AF_INET or AF_INET6 */
	int prefix; /* 0 if it is not known */
	uint8_t bytes[16];
};

static inline size_t net_address_size(const struct net_address *address)
{
	return address->family == AF_INET ? 4 : 16;
}

/* Takes the next address of a list that is separated by spaces, passing over other words. */
bool net_address_next(const char **list, struct net_address *address);

/* The list's first address of this family. */
bool net_address_find(const char *list, int family, struct net_address *address);

/* Appends it, unless it is all zeros, which is how modems say "none", or is there already. */
#define NET_ADDRESS_ADD(array, ...) net_address_add(array, sizeof(array), __VA_ARGS__)
bool net_address_add(char *list, size_t size, const struct net_address *address);

/* False for an IPv6 address that is link-local, or only an interface identifier. */
bool net_address_is_global(const struct net_address *address);

int net_prefix_of_mask(const uint8_t *mask, size_t size);

/* Sets the call's `ip` by its addresses. */
void net_note_families(struct modem_data_call *call);
