/* What links.c and packets.c share. */
#pragma once

#include "modem/net/dhcp.h"
#include "modem/net/net.h"

#define NET_DETAIL_SIZE sizeof(((struct modem_request *)0)->detail)

/* The link of one data call. */
struct net_link {
	struct modem_net *net;		    /* NULL in a free place */
	struct modem_data_call given, call; /* as the driver has it, and as clients see it */
	struct modem_request *waiting;
	int index;
	bool has_neighbours, wants_route, wants_ipv6;
	bool kept; /* from an earlier run */
	int64_t raised_ns, deadline_ns;
	struct loop_timer timer;
	struct dhcp dhcp;
};

struct modem_net {
	struct modem *modem;
	const char *named;
	struct net_device device;
	int lock; /* held while the device is claimed, or -1 */
	bool found_crash, has_warned;
	struct net_link links[MODEM_DATA_CALLS_MAX];
	int orphans[MODEM_DATA_CALLS_MAX]; /* calls that lost their link when the modem went away */
};

/* Puts the kernel's refusal into words. */
void net_explain(char detail[static NET_DETAIL_SIZE], const char *action, const char *interface,
		 int error);

/* Lets go of the device, and with `clear` leaves it bare. */
void net_release(struct modem_net *net, bool clear);

/* Takes over the link of a call that was meant to outlast its program. */
void net_adopt(struct modem_net *net, int id);

/* The alias of such a link, followed by the call's id. */
#define NET_MARK_KEPT NET_MARK " call "
