/*
 * The vendor library's state. Its own thread runs the loop, and requests run on the daemon's
 * thread; whichever is at work holds the one lock, so the code below init.c sees a single thread.
 */
#pragma once

#include "modem/frontends/ril/services.h"
#include "modem/frontends/ril/sms_ack.h"
#include "modem/modem.h"
#include "modem/ril_abi/dialects.h"
#include "modem/ril_abi/services.h"

struct library {
	const struct ril_env *env;
	const struct ril_dialect *dialect;
	struct loop *loop;
	struct modem *modem;
	struct sms_ack acks;
	struct {
		struct loop_timer delay;
		struct modem_event event;
		bool held;
	} ussd;
	struct {
		struct ril_broadcast_range
			ranges[MODEM_BROADCAST_RANGES_MAX - 2]; /* and the warnings */
		size_t count;
		bool configured, on;
	} broadcasts;
	struct ril_services services;
	bool screen_off, wants_location;
	_Atomic int radio_state; /* the daemon asks for it from within our calls to it */
};

/* Completes `token` exactly once, now or later. */
void library_request(struct library *library, int request, const void *data, size_t length,
		     void *token);

bool library_supports(const struct library *library, int request);

/* For modem_config.event, with the library as its user. */
void library_on_modem_event(void *user, const struct modem_event *event);
