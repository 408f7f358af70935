/* Runs the system's DHCP client so that it only reports: addresses, routes and DNS stay as they
 * are. */
#pragma once

#include "base/child.h"
#include "modem/types.h"

struct dhcp {
	/* Of the lease, only the lists and the MTU are filled in. NULL once it is gone for good. */
	void (*changed)(struct dhcp *dhcp, const struct modem_data_call *lease);

	struct child child;
	bool bound;
	char last_words[64]; /* of the client, for a message */
};

/* -ENOENT if there is no client. End it with child_stop. */
int dhcp_start(struct dhcp *dhcp, struct loop *loop, const char *interface);
