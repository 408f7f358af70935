/* Runs pppd on a terminal of its own. The driver carries the bytes, over a port or a channel. */
#pragma once

#include "base/child.h"
#include "modem/request.h"

struct ppp {
	/* The driver's to fill in. */
	void (*write)(struct ppp *ppp, const uint8_t *bytes, size_t length);
	/* `call` is now active; or pppd has ended, and a `cause` or else `failure` tells why. */
	void (*changed)(struct ppp *ppp);

	struct modem_data_call call;
	char failure[96];

	struct child child;
	struct loop_timer settling;
	enum modem_ip wanted;
	bool has_ipv6, has_dns;
};

/* NULL, or what to install or grant. */
const char *ppp_obstacle(void);

/* For a line on which the modem has said CONNECT. Give what comes from there to child_send. */
int ppp_start(struct ppp *ppp, struct loop *loop, const union modem_arguments *in);
void ppp_stop(struct ppp *ppp);

/* Asks a modem to leave PPP. To one that is not in it, this is a line without a command. */
void ppp_hang_up(struct ppp *ppp);
