/*
 * A modem, whatever it speaks. All of it runs on one loop and nothing blocks.
 *
 * Requests. Each one that is submitted completes exactly once, from the loop and never inside
 * modem_submit: with the modem's answer, after a timeout, when the modem goes away, or at the
 * latest inside modem_close. Arguments are checked here, so a front end only has to copy them
 * whole. Nothing that costs money or a PIN attempt is ever repeated by itself.
 *
 * No SMS is lost. Messages and status reports are offered one at a time as MODEM_EVENT_SMS. Only
 * after MODEM_ACKNOWLEDGE_SMS with `taken` is one deleted from storage or acknowledged to the
 * network, so say that only once the message is safe. One that is refused is offered again later;
 * so is one whose modem restarted before it was deleted. An offer waits for its answer without a
 * limit: a front end whose client may miss it repeats it by itself. Storage is drained at start,
 * when the modem or the SIM returns, and after the phone was suspended. The price is that a crash
 * at the wrong moment can show a message twice. Messages that the user has read and saved on the
 * SIM are left alone.
 *
 * An emergency dial waits behind no limit. It is held for 30 s, and repeated each second, through a
 * radio that is off or refuses to come on, a modem that still searches, and a port that is away. It
 * is the one request that is repeated, and only once the list of calls has shown that it was not
 * placed.
 *
 * A command of the SIM toolkit never blocks the card. The core answers one that comes while no
 * client listens, or that the client leaves unanswered. It keeps the card's menu, event list and
 * idle text for each new client, whose responses to those go no further.
 */
#pragma once

#include "base/loop.h"
#include "modem/codec/cbs.h"
#include "modem/request.h"

#define MODEM_PORTS_MAX 4
#define MODEM_SETTINGS_MAX 16

/* Where protocols differ in a way that the core or a front end has to know. */
enum modem_trait {
	MODEM_VAGUE_SIM_ERRORS = 1 << 0,      /* a plain refusal may mean a missing or locked SIM */
	MODEM_DATA_ENDS_WITH_CLIENT = 1 << 1, /* a data call ends when the modem is closed */
	MODEM_RAW_IS_AT = 1 << 2,
	MODEM_SLOTS_FROM_ZERO = 1 << 3,	  /* the SIM's first record of messages is slot 0 */
	MODEM_LOOKING_MARKS_SMS = 1 << 4, /* listing a message makes it "read" */
};

/* Each comment names the member of the event. */
enum modem_event_kind {
	MODEM_EVENT_RADIO,	  /* radio; also when the modem comes and goes */
	MODEM_EVENT_SIM,	  /* ask again; also follows each PIN or PUK that was entered */
	MODEM_EVENT_REGISTRATION, /* ask again, for voice, data and the operator */
	MODEM_EVENT_SIGNAL,	  /* signal */
	MODEM_EVENT_TIME,	  /* time */
	MODEM_EVENT_CALLS,	  /* ask again */
	MODEM_EVENT_RING,
	MODEM_EVENT_CALL_NOTICE, /* notice */
	MODEM_EVENT_SMS,	 /* sms */
	MODEM_EVENT_SMS_STORED,	 /* slot: a message that is not offered, or could not be read */
	MODEM_EVENT_SMS_FULL,
	MODEM_EVENT_USSD,	       /* ussd */
	MODEM_EVENT_DATA_CALLS,	       /* data_calls: those that are still active */
	MODEM_EVENT_BROADCAST,	       /* broadcast: each page, the network's repeats too */
	MODEM_EVENT_EMERGENCY_NUMBERS, /* numbers: all that are known, separated by spaces */
	MODEM_EVENT_SOUND,	       /* on: from dialling or answering until the last call ends */
	MODEM_EVENT_IMS,	       /* ask again */
	MODEM_EVENT_TOOLKIT,	       /* toolkit */
	MODEM_EVENT_TOOLKIT_END,       /* of a dialogue with the card */
	MODEM_EVENT_SIM_REFRESH,       /* refresh */
	MODEM_EVENT_KINDS
};

struct modem_event {
	enum modem_event_kind kind;
	union {
		enum modem_radio radio;
		struct modem_signal signal;
		struct modem_time time;
		struct {
			bool incoming; /* `code` is of 27.007 +CSSU if so, or else of +CSSI */
			int code, index;
			char number[MODEM_NUMBER_SIZE];
		} notice;
		struct {
			struct modem_pdu pdu;
			bool status_report;
			bool awaited; /* without a verdict, the network sends it again */
		} sms;
		struct modem_slot slot;
		struct {
			enum modem_ussd_state state;
			char text[MODEM_TEXT_SIZE];
		} ussd;
		struct {
			struct modem_data_calls data_calls;
			int lost_data_calls[MODEM_DATA_CALLS_MAX]; /* the ids that nobody stopped;
								      or 0 */
		};
		struct cbs_page broadcast;
		char numbers[MODEM_TEXT_SIZE];
		bool on;
		struct {
			struct modem_apdu command;
			enum modem_toolkit_need need;
			int seconds; /* until the core answers in the client's place */
		} toolkit;
		struct modem_sim_refresh refresh;
	};
};

/* Copied by modem_open, but for the strings, which must outlive the modem. */
struct modem_config {
	/* A device path, "tcp:PORT" on loopback, "unix:PATH" or "qrtr". Events come on the first.
	 */
	const char *ports[MODEM_PORTS_MAX];
	const char *protocol; /* a driver's name; NULL goes by the name of the first port */
	struct modem_setting {
		const char *name, *value; /* a switch that is on has the value "" */
	} settings[MODEM_SETTINGS_MAX];	  /* of the drivers' own options */
	const char *interface;	 /* of data calls; NULL finds it, or else reports "wwan0" */
	const char *system_root; /* stands in front of /sys; NULL for none */
	bool several_data_calls; /* will be up at once, so QMAP is worth its risk */
	bool keeps_links;	 /* on closing, those of data calls that outlast it */
	bool receive_sms;	 /* without it, messages stay in storage */
	bool receive_direct_sms; /* offers only those that bypass storage */
	bool toolkit;		 /* switches the SIM toolkit on; see modem_toolkit_listen */
	bool serves_ims; /* the program stays, so it can hold IMS's data call for the modem */
	const char *sound_hook; /* a program that is run with "start" and "stop", or NULL */
	bool log_private;	/* debug logs may show PINs, passwords and messages */
	int timeout_percent;	/* scales every timeout and retry delay; 0 means 100 */

	/* From the loop. It and `done` may submit requests, but not close the modem. */
	void (*event)(void *user, const struct modem_event *event);
	void *user;
};

struct modem;

/*
 * Fails, with a log message and a negative errno, only on a bad configuration. The modem starts as
 * MODEM_RADIO_UNAVAILABLE and is opened, and reopened, whenever its port is there. Requests wait
 * while it is being set up, and fail at once while it is absent.
 */
int modem_open(struct loop *loop, const struct modem_config *config, struct modem **out);

/* Completes what is outstanding with MODEM_ERROR_UNAVAILABLE. Calls and the radio stay as they are.
 */
void modem_close(struct modem *modem);

/* The caller fills in `kind`, `in` and `done`; the rest need not be initialised. */
void modem_submit(struct modem *modem, struct modem_request *request);

enum modem_radio modem_radio(const struct modem *modem);

/* The enum modem_sim_state of the last MODEM_EVENT_SIM, or MODEM_UNKNOWN. */
int modem_known_sim_state(const struct modem *modem);

/* Of the driver in use. The title is for people: "QMI". */
const char *modem_protocol_title(const struct modem *modem);
bool modem_has_trait(const struct modem *modem, enum modem_trait trait);

/* A client has (re)connected: offers the unanswered message again now, and looks at storage. */
void modem_offer_sms_again(struct modem *modem);

/* A client is ready for MODEM_EVENT_TOOLKIT and gets what is kept, from within this call; or left.
 */
void modem_toolkit_listen(struct modem *modem, bool on);

/* A few words: "wrong password". */
const char *modem_error_text(enum modem_error error);
