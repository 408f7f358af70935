/*
 * What a modem knows, as plain values that no protocol owns. Strings are terminated UTF-8 and empty
 * when unknown. Where 3GPP numbers a thing, the numbers are its.
 */
#pragma once

#include "base/macro.h"

#define MODEM_UNKNOWN (-1)

/* Sizes of strings include the terminator. */
#define MODEM_CODE_SIZE 17
#define MODEM_NUMBER_SIZE 84
#define MODEM_NAME_SIZE 100
#define MODEM_PLMN_SIZE 7
#define MODEM_TEXT_SIZE 552
#define MODEM_ADDRESSES_SIZE 128
#define MODEM_INTERFACE_SIZE 16
#define MODEM_PDU_MAX 176
#define MODEM_SIM_DATA_MAX 256
#define MODEM_CALLS_MAX 8
#define MODEM_NETWORKS_MAX 32
#define MODEM_DATA_CALLS_MAX 4
#define MODEM_FORWARDINGS_MAX 8
#define MODEM_SLOTS_MAX 512
#define MODEM_BROADCAST_RANGES_MAX 66

enum modem_error {
	MODEM_OK,
	MODEM_ERROR_UNAVAILABLE, /* the modem is absent or restarted under the request */
	MODEM_ERROR_FAILED,	 /* refused, for a reason that only `detail` tells */
	MODEM_ERROR_INVALID,	 /* a bad argument: nothing was sent */
	MODEM_ERROR_UNSUPPORTED,
	MODEM_ERROR_TIMEOUT, /* the modem may have carried it out all the same */
	MODEM_ERROR_CANCELLED,
	MODEM_ERROR_BUSY, /* too many requests wait, or the SIM is still starting */
	MODEM_ERROR_BAD_REPLY,
	MODEM_ERROR_RADIO_OFF,
	MODEM_ERROR_NO_NETWORK,
	MODEM_ERROR_DENIED, /* the network rejects this SIM or device */
	MODEM_ERROR_NO_SIM,
	MODEM_ERROR_WRONG_PASSWORD,
	MODEM_ERROR_NEEDS_PIN,
	MODEM_ERROR_NEEDS_PUK,
	MODEM_ERROR_NEEDS_PIN2,
	MODEM_ERROR_NEEDS_PUK2,
	MODEM_ERROR_FIXED_DIALLING,
	MODEM_ERROR_NOT_FOUND,
	MODEM_ERROR_NO_CHANNEL,
	MODEM_ERROR_TRY_AGAIN, /* an SMS that the network did not take for now */
	MODEM_ERROR_NO_LINK,   /* the host cannot carry a data call's packets: see `detail` */
};

enum modem_radio {
	MODEM_RADIO_UNAVAILABLE,
	MODEM_RADIO_OFF, /* the SIM stays usable */
	MODEM_RADIO_ON,
};

enum modem_sim_state {
	MODEM_SIM_ABSENT,
	MODEM_SIM_STARTING,
	MODEM_SIM_NEEDS_PIN,
	MODEM_SIM_NEEDS_PUK,
	MODEM_SIM_NETWORK_LOCKED,
	MODEM_SIM_BLOCKED, /* for good */
	MODEM_SIM_FAULTY,
	MODEM_SIM_READY,
};

struct modem_sim {
	enum modem_sim_state state;
	bool usim;
	bool pin_enabled;
	int pin_tries, puk_tries; /* or MODEM_UNKNOWN */
};

enum modem_registration_state {
	MODEM_REGISTRATION_IDLE,
	MODEM_REGISTRATION_HOME,
	MODEM_REGISTRATION_SEARCHING,
	MODEM_REGISTRATION_DENIED,
	MODEM_REGISTRATION_UNKNOWN,
	MODEM_REGISTRATION_ROAMING,
};

enum modem_technology {
	MODEM_TECHNOLOGY_UNKNOWN,
	MODEM_TECHNOLOGY_GSM,
	MODEM_TECHNOLOGY_GPRS,
	MODEM_TECHNOLOGY_EDGE,
	MODEM_TECHNOLOGY_UMTS,
	MODEM_TECHNOLOGY_HSDPA,
	MODEM_TECHNOLOGY_HSUPA,
	MODEM_TECHNOLOGY_HSPA,
	MODEM_TECHNOLOGY_HSPA_PLUS,
	MODEM_TECHNOLOGY_LTE,
	MODEM_TECHNOLOGY_NR,
};

struct modem_registration {
	enum modem_registration_state state;
	enum modem_technology technology;
	bool emergency_only;
	bool packet_only;   /* calls and SMS work only over IMS, if at all */
	int64_t area, cell; /* or MODEM_UNKNOWN */
};

/* Bits: the generations that the modem may use. */
enum modem_generation {
	MODEM_2G = 1,
	MODEM_3G = 2,
	MODEM_4G = 4,
	MODEM_5G = 8,
	MODEM_NO_5G = 16, /* in a request; with neither, 5G stays as it is while 4G is allowed */
};

enum modem_network_state {
	MODEM_NETWORK_UNKNOWN,
	MODEM_NETWORK_AVAILABLE,
	MODEM_NETWORK_CURRENT,
	MODEM_NETWORK_FORBIDDEN,
};

struct modem_network {
	char long_name[MODEM_NAME_SIZE], short_name[MODEM_NAME_SIZE];
	char plmn[MODEM_PLMN_SIZE]; /* MCC and MNC; empty when not registered */
	enum modem_network_state state;
	enum modem_technology technology;
};

struct modem_signal {
	int rssi;     /* 0 (-113 dBm) to 31 (-51 dBm), or 99 */
	int ber;      /* 0 to 7, or 99 */
	int dbm;      /* this and the next are 0 when unknown */
	int rsrp_dbm; /* on LTE */
};

struct modem_time {
	int year, month, day, hour, minute, second; /* UTC; the year in full, the month from 1 */
	int zone_quarters;			    /* east of Greenwich, summer time included */
	int summer_hours;
};

enum modem_call_state {
	MODEM_CALL_ACTIVE,
	MODEM_CALL_HELD,
	MODEM_CALL_DIALLING,
	MODEM_CALL_ALERTING,
	MODEM_CALL_INCOMING,
	MODEM_CALL_WAITING,
};

enum modem_presentation {
	MODEM_PRESENTATION_ALLOWED,
	MODEM_PRESENTATION_WITHHELD,
	MODEM_PRESENTATION_UNKNOWN,
	MODEM_PRESENTATION_PAYPHONE,
};

enum modem_caller_id {
	MODEM_CALLER_ID_DEFAULT,
	MODEM_CALLER_ID_HIDE,
	MODEM_CALLER_ID_SHOW,
};

/* A voice call. Here and everywhere, an international number begins with a plus sign. */
struct modem_call {
	int id; /* from 1 */
	enum modem_call_state state;
	bool incoming, conference;
	enum modem_presentation presentation;
	char number[MODEM_NUMBER_SIZE], name[MODEM_NAME_SIZE];
};

#define MODEM_CAUSE_NORMAL 16
#define MODEM_CAUSE_BUSY 17
#define MODEM_CAUSE_NO_ANSWER 19
#define MODEM_CAUSE_OTHER 0xFFFF

/* As in 27.007 +CCFC. */
struct modem_forwarding {
	int reason; /* 0 always, 1 busy, 2 no reply, 3 unreachable, 4 all, 5 all conditional */
	int action; /* 0 disable, 1 enable, 3 register, 4 erase; in a result, 1 if it is active */
	int service_class; /* bits: 1 voice, 2 data, 4 fax; 0 for the default */
	int seconds;	   /* of ringing before "no reply"; 0 for the default */
	char number[MODEM_NUMBER_SIZE];
};

/* A short message as the SIM stores it: the SMSC field with its length octet, then the TPDU. */
struct modem_pdu {
	uint8_t bytes[MODEM_PDU_MAX];
	size_t length;
};

/* Of a stored message. None is written as unread, since that would be taken for a new one. */
enum modem_sms_status {
	MODEM_SMS_READ = 1,
	MODEM_SMS_UNSENT,
	MODEM_SMS_SENT,
};

enum modem_storage {
	MODEM_STORAGE_SIM,
	MODEM_STORAGE_DEVICE,
	MODEM_STORAGE_REPORTS,
};

struct modem_slot {
	uint16_t storage; /* an enum modem_storage */
	uint16_t index;
	bool kept; /* of a listing: read and saved on the SIM. MODEM_READ_SMS may find otherwise */
};

/* The cell broadcasts to listen for, by their message ids. */
struct modem_broadcasts {
	bool on;
	size_t count;
	struct modem_broadcast_range {
		uint16_t first, last;
	} ranges[MODEM_BROADCAST_RANGES_MAX];
};

enum modem_ussd_state {
	MODEM_USSD_NOTICE,
	MODEM_USSD_QUESTION,
	MODEM_USSD_ENDED,
	MODEM_USSD_OTHER_CLIENT,
	MODEM_USSD_UNSUPPORTED,
	MODEM_USSD_TIMEOUT,
};

enum modem_ip {
	MODEM_IP_V4,
	MODEM_IP_V6,
	MODEM_IP_V4V6,
};

enum modem_authentication {
	MODEM_AUTHENTICATION_NONE,
	MODEM_AUTHENTICATION_PAP,
	MODEM_AUTHENTICATION_CHAP,
	MODEM_AUTHENTICATION_EITHER,
};

/* What the core does with the interface of a data call; see net/net.h. */
enum modem_link {
	MODEM_LINK_NONE,   /* nothing: the call is only reported */
	MODEM_LINK_STATIC, /* gives it the call's addresses */
	MODEM_LINK_QMAP,   /* the same for a link that it makes on top, with the call's id */
	MODEM_LINK_DHCP,
	MODEM_LINK_DHCP_OR_STATIC,
	MODEM_LINK_READY, /* pppd has set it up, and it ends with this program */
};

/* Lists of addresses are separated by spaces. */
struct modem_data_call {
	int id;	   /* from 1 */
	int cause; /* 0, or why the network refused: 27 unknown APN, ..., MODEM_CAUSE_OTHER */
	bool active;
	enum modem_ip ip;
	enum modem_link link;
	char interface[MODEM_INTERFACE_SIZE];
	char addresses[MODEM_ADDRESSES_SIZE]; /* each with its "/prefix" where that is known */
	char gateways[MODEM_ADDRESSES_SIZE];
	char dns[2 * MODEM_ADDRESSES_SIZE];
	int mtu; /* or 0 */
};
