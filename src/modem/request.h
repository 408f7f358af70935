/* Everything that can be asked of a modem: a kind, its arguments `in` and its result `out`. */
#pragma once

#include "base/list.h"
#include "modem/services.h"

/*
 * Each comment names the member of `in` and, after the arrow, the member of `out`. The order means
 * nothing: what the core knows of a kind is in its row of core/requests.c.
 */
enum modem_request_kind {
	MODEM_NO_REQUEST, /* ends a table */

	MODEM_GET_MANUFACTURER, /* -> text */
	MODEM_GET_MODEL,	/* -> text */
	MODEM_GET_REVISION,	/* -> text */
	MODEM_GET_IMEI,		/* -> text */
	MODEM_GET_IMEISV,	/* -> text: the two digits of the software version */
	MODEM_SET_RADIO,	/* on */
	MODEM_SET_SCREEN,	/* on; while off, signal and cell changes do not wake the phone */

	MODEM_GET_SIM,	      /* -> sim */
	MODEM_ENTER_PIN,      /* pin.code -> tries */
	MODEM_ENTER_PUK,      /* pin.code, pin.new_code -> tries */
	MODEM_CHANGE_PIN,     /* pin.code, pin.new_code -> tries */
	MODEM_ENTER_PIN2,     /* as MODEM_ENTER_PIN */
	MODEM_ENTER_PUK2,     /* as MODEM_ENTER_PUK */
	MODEM_CHANGE_PIN2,    /* as MODEM_CHANGE_PIN */
	MODEM_GET_LOCK,	      /* lock -> number: the service classes locked, 0 if off */
	MODEM_SET_LOCK,	      /* lock -> tries */
	MODEM_UNLOCK_NETWORK, /* pin.code -> tries: the key of a modem that refuses this SIM */
	MODEM_CHANGE_BARRING_PASSWORD, /* lock */
	MODEM_GET_IMSI,		       /* -> text */
	MODEM_GET_ICCID,	       /* -> text */
	MODEM_SIM_IO,		       /* sim_io -> sim_io */

	MODEM_GET_REGISTRATION,	     /* -> registration */
	MODEM_GET_DATA_REGISTRATION, /* -> registration */
	MODEM_GET_OPERATOR,	     /* -> network */
	MODEM_SCAN,		     /* -> networks; cancelled by a dial, answer or hang-up */
	MODEM_GET_SELECTION,	     /* -> on: the network was chosen by hand */
	MODEM_SELECT_AUTOMATIC,
	MODEM_SELECT_NETWORK,  /* text: MCC and MNC */
	MODEM_GET_GENERATIONS, /* -> number: bits of enum modem_generation */
	MODEM_SET_GENERATIONS, /* number */
	MODEM_GET_SIGNAL,      /* -> signal */
	MODEM_GET_TIME,	       /* -> time */

	MODEM_GET_CALLS,	     /* -> calls */
	MODEM_DIAL,		     /* dial; for emergencies, see the rule in modem.h */
	MODEM_GET_EMERGENCY_NUMBERS, /* -> text: those that the network names, separated by spaces
				      */
	MODEM_ANSWER,
	MODEM_HANG_UP, /* number: a call's id */
	MODEM_HANG_UP_ALL,
	MODEM_HANG_UP_BACKGROUND, /* the ringing or waiting call, or else the held ones */
	MODEM_HANG_UP_FOREGROUND, /* and go on with the waiting or held one */
	MODEM_REJECT,		  /* tell the caller "busy" */
	MODEM_SWAP_CALLS,	  /* hold the active calls, go on with the waiting or held one */
	MODEM_JOIN_CALLS,
	MODEM_SEPARATE_CALL,  /* number: the id to talk to in private */
	MODEM_TRANSFER_CALL,  /* connect the active call with the held one, and leave both */
	MODEM_GET_CALL_CAUSE, /* -> number: why the last call ended (24.008), or MODEM_CAUSE_OTHER
			       */
	MODEM_SEND_DTMF,      /* text: one of 0-9 * # A-D */
	MODEM_START_DTMF,     /* text */
	MODEM_STOP_DTMF,
	MODEM_GET_MUTE,		  /* -> on */
	MODEM_SET_MUTE,		  /* on */
	MODEM_GET_CALLER_ID,	  /* -> caller_id */
	MODEM_SET_CALLER_ID,	  /* number: an enum modem_caller_id */
	MODEM_GET_CALLER_DISPLAY, /* -> number: 1 if callers are named, 0 if not, 2 unknown */
	MODEM_GET_WAITING,	  /* -> on: call waiting, for voice */
	MODEM_SET_WAITING,	  /* on */
	MODEM_GET_FORWARDING,	  /* forwarding.reason, forwarding.service_class -> forwardings */
	MODEM_SET_FORWARDING,	  /* forwarding */
	MODEM_SET_CALL_NOTICES,	  /* on: MODEM_EVENT_CALL_NOTICE */

	MODEM_SEND_SMS,		 /* sms -> number: the message reference */
	MODEM_ACKNOWLEDGE_SMS,	 /* acknowledge; see the rule in modem.h */
	MODEM_GET_SMSC,		 /* -> text */
	MODEM_SET_SMSC,		 /* text */
	MODEM_LIST_SMS,		 /* -> slots: the received messages in storage */
	MODEM_READ_SMS,		 /* slot -> pdu */
	MODEM_DELETE_SMS,	 /* slot */
	MODEM_WRITE_SMS,	 /* sms -> number: its slot on the SIM */
	MODEM_ANNOUNCE_SMS_ROOM, /* asks the network for what was refused for lack of memory */

	MODEM_GET_SOUND, /* -> sound */
	MODEM_SET_SOUND, /* sound */

	MODEM_GET_IMS, /* -> ims */
	MODEM_SET_IMS, /* on: the modem stores it */

	MODEM_OPEN_CHANNEL,  /* apdu: an application's id -> apdu: the channel and what SELECT gave
			      */
	MODEM_SEND_APDU,     /* apdu -> apdu, as the card gave it: 61xx is the caller's to follow */
	MODEM_CLOSE_CHANNEL, /* number */

	MODEM_START_TOOLKIT,   /* the core's, with modem_config.toolkit */
	MODEM_ANSWER_TOOLKIT,  /* apdu: the terminal response to the command that waits */
	MODEM_CONFIRM_TOOLKIT, /* on: the user agrees to the command that waits */
	MODEM_SEND_ENVELOPE,   /* apdu -> apdu */

	MODEM_GET_CELLS, /* -> cells */

	MODEM_SET_BROADCASTS, /* broadcasts; the core sets them again whenever they may be lost */

	MODEM_SEND_USSD, /* text; the answer is MODEM_EVENT_USSD, never before the completion */
	MODEM_CANCEL_USSD,

	MODEM_START_DATA,     /* data -> data_call; a refusal is MODEM_OK with a `cause` */
	MODEM_STOP_DATA,      /* number: the id */
	MODEM_GET_DATA_CALLS, /* -> data_calls: the active ones */
	MODEM_GET_DATA_CAUSE, /* -> number: the `cause` of the last refusal */
	MODEM_SET_ATTACH_APN, /* data -> on: it differed, and counts from the next attach to LTE */

	MODEM_RAW, /* raw: one command in the modem's own protocol -> raw: its reply */

	MODEM_REQUEST_KINDS
};

enum modem_request_property {
	MODEM_URGENT = 1 << 0,	      /* it waits for no scan */
	MODEM_CHANGES_CALLS = 1 << 1, /* the list of calls is read again after it */
	MODEM_ENDS_CALL = 1 << 2,     /* it also withdraws an emergency dial that is being held */
	MODEM_SPENDS_TRY = 1 << 3,    /* its result is `tries`, and the SIM's state is read again */
	MODEM_ANSWERED_BY_CORE = 1 << 4, /* no driver has a row for it */
};

bool modem_request_is(enum modem_request_kind kind, enum modem_request_property property);

/* As logs show it: "hang-up". */
const char *modem_request_name(enum modem_request_kind kind);

/* The row of `handset modem features` that it counts towards. */
const char *modem_request_feature(enum modem_request_kind kind);

#define MODEM_RAW_MAX 4096

struct modem_raw {
	uint8_t bytes[MODEM_RAW_MAX]; /* a reply in text is lines, each ended by a newline */
	size_t length;
};

union modem_arguments {
	bool on;
	int number;
	char text[MODEM_TEXT_SIZE];
	struct {
		char code[MODEM_CODE_SIZE], new_code[MODEM_CODE_SIZE];
	} pin;
	struct {
		char facility[3]; /* of 27.007 +CLCK: "SC" is the PIN, "FD" fixed dialling */
		char password[MODEM_CODE_SIZE], new_password[MODEM_CODE_SIZE];
		int service_class; /* 0 for the default */
		bool on;
	} lock;
	struct {
		int command; /* 176 read, 178 read record, 192 header, 214 and 220 update, 242
				status */
		int file, p1, p2, p3;
		char path[21]; /* hex, from the master file; may be empty */
		char pin2[MODEM_CODE_SIZE];
		uint8_t data[MODEM_SIM_DATA_MAX];
		size_t length;
	} sim_io;
	struct {
		char number[MODEM_NUMBER_SIZE];
		enum modem_caller_id caller_id;
		bool emergency; /* the client says so; the core also sets it for the numbers it
				   knows */
		bool emergency_setup; /* the core's: it is certain, so ask the network for such a
					 call */
	} dial;
	struct modem_forwarding forwarding;
	struct {
		struct modem_pdu pdu;	      /* an SMSC field of one zero octet means the SIM's */
		bool more;		      /* another follows: keep the link up */
		enum modem_sms_status status; /* of one that is written */
	} sms;
	struct {
		bool taken;
		bool memory_full;	 /* why not */
		struct modem_pdu report; /* an SMS-DELIVER-REPORT without an SMSC field, or empty */
		uint64_t transaction;	 /* the model's and the driver's */
	} acknowledge;
	struct modem_slot slot;
	struct modem_broadcasts broadcasts;
	struct modem_sound sound;
	struct modem_apdu apdu;
	struct {
		char apn[101], user[128], password[128];
		enum modem_authentication authentication;
		enum modem_ip ip;
		bool route;	 /* make it the default route */
		bool for_modem;	 /* its own, for IMS: it gets no link, and is in no list */
		uint8_t profile; /* stored in the modem, or 0; only with `for_modem` */
	} data;
	struct modem_raw raw;
};

struct modem_calls {
	struct modem_call items[MODEM_CALLS_MAX];
	size_t count;
};

struct modem_data_calls {
	struct modem_data_call items[MODEM_DATA_CALLS_MAX];
	size_t count;
};

/* Valid on MODEM_OK. `tries` is also valid on errors, as is `raw` when the modem refused. */
union modem_result {
	bool on;
	int number;
	int tries; /* left, or MODEM_UNKNOWN */
	char text[MODEM_TEXT_SIZE];
	struct modem_sim sim;
	struct {
		int sw1, sw2;
		uint8_t data[MODEM_SIM_DATA_MAX];
		size_t length;
	} sim_io;
	struct modem_registration registration;
	struct modem_network network;
	struct {
		struct modem_network items[MODEM_NETWORKS_MAX];
		size_t count;
	} networks;
	struct modem_signal signal;
	struct modem_time time;
	struct modem_calls calls;
	struct {
		enum modem_caller_id setting;
		int provision; /* <m> of 27.007 +CLIR */
	} caller_id;
	struct {
		struct modem_forwarding items[MODEM_FORWARDINGS_MAX];
		size_t count;
	} forwardings;
	struct {
		struct modem_slot items[MODEM_SLOTS_MAX];
		size_t count;
	} slots;
	struct modem_sound sound;
	struct modem_ims ims;
	struct modem_apdu apdu;
	struct modem_cells cells;
	struct modem_pdu pdu;
	struct modem_data_call data_call;
	struct modem_data_calls data_calls;
	struct modem_raw raw;
};

/* Lives in the caller's memory, usually inside a structure of its own, until `done` is called. */
struct modem_request {
	enum modem_request_kind kind;
	union modem_arguments in;
	void (*done)(struct modem_request *request);

	enum modem_error error;
	char detail[120]; /* the cause of an error, for people; may be empty */
	union modem_result out;

	/* The model's and the driver's. */
	struct list link;
	struct modem *modem;
	bool precedes_emergency; /* it was submitted before the emergency dial that is held */
};
