/* A modem with its card and the network around it, in no protocol's terms. */
#pragma once

#include "sim/modem/core/applets.h"
#include "sim/modem/core/bearers.h"
#include "sim/modem/core/broadcasts.h"
#include "sim/modem/core/calls.h"
#include "sim/modem/core/card.h"
#include "sim/modem/core/dialogue.h"
#include "sim/modem/core/ims.h"
#include "sim/modem/core/messages.h"
#include "sim/modem/core/network.h"
#include "sim/modem/core/services.h"
#include "sim/modem/core/toolkit.h"

#define BASEBAND_IMEI "001010123456780"
#define BASEBAND_SOFTWARE_VERSION "07"
#define BASEBAND_REVISION "HANDSET-SIM-1"

struct hardware {
	const char *manufacturer, *model;
	enum generation newest; /* a 2G modem also gets a 2G card */
	bool slow_card;		/* it is busy for a while after the PIN */
	bool unselected_card;	/* its application waits to be chosen */
	bool no_report_storage; /* status reports lie among the messages */
};

enum delay {
	DELAY_REGISTER,
	DELAY_SCAN,
	DELAY_CARD,
	DELAY_ALERT,
	DELAY_ANSWER,
	DELAY_RING,
	DELAY_USSD,
	DELAY_ACKNOWLEDGE,
	DELAY_REDELIVER,
	DELAY_LATE,
	DELAY_REPLUG,
	DELAY_SLEEP,
	DELAYS
};

/* Each comment names the member of the event. */
enum event_kind {
	EVENT_RESTARTED,
	EVENT_RADIO,
	EVENT_CARD,
	EVENT_REGISTRATION,
	EVENT_SIGNAL,
	EVENT_TIME,
	EVENT_CALL,    /* call: in its new state */
	EVENT_RING,    /* call */
	EVENT_NOTICE,  /* notice */
	EVENT_MESSAGE, /* message: handed over directly */
	EVENT_STORED,  /* stored */
	EVENT_STORAGE_FULL,
	EVENT_UNACKNOWLEDGED, /* a direct message went back to the network */
	EVENT_USSD,	      /* ussd */
	EVENT_BEARER_LOST,    /* bearer */
	EVENT_BROADCAST,      /* broadcast */
	EVENT_EMERGENCY_NUMBER,
	EVENT_IMS,
	EVENT_TOOLKIT, /* its command, or the end of a dialogue */
	EVENT_KINDS
};

struct event {
	enum event_kind kind;
	union {
		const struct sim_call *call;
		struct {
			bool incoming;
			int code; /* as 27.007 numbers them */
		} notice;
		const struct sim_message *message;
		struct {
			enum sim_storage storage;
			size_t index;
			bool report;
		} stored;
		struct {
			enum dialogue_turn turn;
			const char *text; /* or NULL */
			bool is_answer;
		} ussd;
		const struct bearer *bearer;
		const struct sim_broadcast *broadcast;
	};
};

struct baseband {
	struct loop *loop;
	struct hardware hardware;
	int64_t delays_ms[DELAYS];
	bool radio_on;

	struct card card;
	struct network network;
	struct calls calls;
	struct services services;
	struct messages messages;
	struct sim_broadcasts broadcasts;
	struct dialogue dialogue;
	struct sim_toolkit toolkit;
	struct applets applets;
	struct sim_ims ims;
	struct bearer bearers[BEARERS_MAX];

	/* Called at once, also from inside a request. */
	void (*notify)(struct baseband *baseband, const struct event *event);
};

/* The caller sets `loop`, `hardware` and `notify` in a zeroed baseband. `pin` may be NULL. */
int baseband_start(struct baseband *baseband, const char *pin);
void baseband_stop(struct baseband *baseband);

/* Loses all that a power cut would. The card, stored messages and the network's state stay. */
void baseband_restart(struct baseband *baseband);

void baseband_set_radio(struct baseband *baseband, bool on);

/* -ENOENT for an unknown name. */
int baseband_set_delay(struct baseband *baseband, const char *name, int64_t delay_ms);

static inline void baseband_wait(struct baseband *baseband, struct loop_timer *timer,
				 enum delay delay, void (*expired)(struct loop_timer *timer))
{
	loop_timer_start(baseband->loop, timer, baseband->delays_ms[delay] * NS_PER_MS, expired);
}

#define baseband_emit(baseband, ...) (baseband)->notify(baseband, &(struct event){ __VA_ARGS__ })
