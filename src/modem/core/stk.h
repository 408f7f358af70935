/* The core's part of the SIM toolkit. modem.h has the rule. */
#pragma once

#include "modem/codec/stk.h"
#include "modem/modem.h"

#define MODEM_TOOLKIT_KEPT 3

struct modem_toolkit {
	bool started, listening;
	bool was_tried;
	enum modem_sim_state tried_in;

	/* The card's latest command, until the modem has taken an answer. */
	bool waits;
	enum modem_toolkit_need need;
	struct stk_details details;
	const struct modem_request *answer; /* on its way to the modem, or NULL */
	unsigned int repeats;
	struct loop_timer timer;

	/* What the card says once, for as long as it has power. */
	struct {
		struct modem_apdu command;
		bool replayed; /* and the client has yet to answer */
	} kept[MODEM_TOOLKIT_KEPT];
};

/* True if it has completed the request, which is then not for the driver. */
bool modem_toolkit_intercept(struct modem *modem, struct modem_request *request);

/* Learns from every request that completes. */
void modem_toolkit_follow(struct modem *modem, const struct modem_request *request);
void modem_toolkit_modem_lost(struct modem *modem);
