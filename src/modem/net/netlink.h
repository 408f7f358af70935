/* The kernel's links, addresses and routes. It answers at once. Errors are negative errno values.
 */
#pragma once

#include "modem/net/address.h"

struct netlink_link {
	int index, mtu;
	bool has_neighbours; /* as Ethernet has, so a route needs its gateway */
	char alias[32];
};

int netlink_get_link(const char *name, struct netlink_link *link);
int netlink_set_up(int index, bool up);
int netlink_set_mtu(int index, int mtu);
int netlink_set_alias(int index, const char *alias);

/* Without a link-local address, the kernel sends no IPv6 packets of its own. */
int netlink_set_link_local(int index, bool wanted);

int netlink_add_rmnet(int parent, const char *name, int mux_id, uint32_t flags);
int netlink_delete_link(int index);

int netlink_add_address(int index, const struct net_address *address);
int netlink_delete_address(int index, const struct net_address *address);

/* Returns how many it has stored. */
int netlink_list_addresses(int index, struct net_address *addresses, size_t capacity);

/* A default route of the gateway's family, on the link itself if that is all zeros. */
int netlink_add_route(int index, const struct net_address *gateway, int metric, int mtu);
