/* What the library keeps for the SIM's channels and for cells. */
#pragma once

#include "modem/modem.h"

#define RIL_CHANNELS_MAX 19

struct library;

struct ril_services {
	int channels[RIL_CHANNELS_MAX]; /* that the client has open; 0 in a free place */
	struct {
		bool wanted, asking, stale;
		int64_t interval_ns, asked_ns;
		struct loop_timer timer;
		struct modem_request request;
	} cells;
};

/* A new client knows nothing of what the last one left. */
void apdu_forget_client(struct library *library);
void cells_forget_client(struct library *library);

/* These send an event as the table of events.c asks. */
void stk_pass_on(struct library *library, int number, const struct modem_event *event);
void stk_pass_on_refresh(struct library *library, int number, const struct modem_event *event);

/* The cell or its signal has changed. */
void cells_changed(struct library *library);
