/*
 * The messages and TLVs of the modem's QMI services. Behind each TLV is its layout, little-endian:
 * "text" fills the TLV, "text8" and "bytes16" follow a length of that many bits, and "n8 x (...)"
 * is a count and that many entries. TLVs are of the request unless marked "<" (response) or "*"
 * (indication). Sources: libqmi 1.32, oFono's qmimodem driver and Code Aurora's Gobi API.
 */
#pragma once

/* clang-format off */
enum {
	QMI_WDS = 1,
	QMI_DMS = 2,
	QMI_NAS = 3,
	QMI_WMS = 5,
	QMI_VOICE = 9,
	QMI_UIM = 11,
	QMI_PBM = 12,
};

/* The error of a response. */
enum {
	QMI_FAULT_MALFORMED = 1,
	QMI_FAULT_INTERNAL = 3,
	QMI_FAULT_ABORTED = 4,
	QMI_FAULT_CLIENTS_EXHAUSTED = 5,
	QMI_FAULT_INVALID_CLIENT = 7,
	QMI_FAULT_INVALID_HANDLE = 9,
	QMI_FAULT_INCORRECT_PIN = 12,
	QMI_FAULT_NO_NETWORK = 13,
	QMI_FAULT_CALL_FAILED = 14,
	QMI_FAULT_OUT_OF_CALL = 15,
	QMI_FAULT_NOT_PROVISIONED = 16,
	QMI_FAULT_MISSING_ARGUMENT = 17,
	QMI_FAULT_DEVICE_IN_USE = 23,
	QMI_FAULT_DEVICE_UNSUPPORTED = 25,
	QMI_FAULT_NO_EFFECT = 26,
	QMI_FAULT_PIN_BLOCKED = 35,
	QMI_FAULT_PIN_DEAD = 36,
	QMI_FAULT_UIM_UNINITIALISED = 37,
	QMI_FAULT_INVALID_ID = 41,
	QMI_FAULT_INVALID_ARGUMENT = 48,
	QMI_FAULT_INVALID_INDEX = 49,
	QMI_FAULT_NO_ENTRY = 50,
	QMI_FAULT_DEVICE_NOT_READY = 52,
	QMI_FAULT_NETWORK_NOT_READY = 53,
	QMI_FAULT_SMS_CAUSE = 54,
	QMI_FAULT_SMS_NOT_SENT = 55,
	QMI_FAULT_SMS_NOT_DELIVERED = 56,
	QMI_FAULT_INVALID_COMMAND = 71,
	QMI_FAULT_NO_INFORMATION = 74,
	QMI_FAULT_FILE_NOT_FOUND = 80,
	QMI_FAULT_ACCESS_DENIED = 82,
	QMI_FAULT_FIXED_DIALLING = 91,
	QMI_FAULT_NO_RADIO = 93,
	QMI_FAULT_NOT_SUPPORTED = 94,
	QMI_FAULT_NO_SIM = 102,
};

enum {
	DMS_EVENTS = 0x01,
		DMS_TLV_EVENT_MODE = 0x14,	/* u8 on; * u8 mode */
	DMS_GET_MANUFACTURER = 0x21,
	DMS_GET_MODEL = 0x22,
	DMS_GET_REVISION = 0x23,
		DMS_TLV_TEXT = 0x01,		/* < text */
	DMS_GET_IDS = 0x25,
		DMS_TLV_IMEI = 0x11,		/* < text */
		DMS_TLV_IMEISV = 0x13,		/* < text */
	DMS_GET_MODE = 0x2D,
	DMS_SET_MODE = 0x2E,
		DMS_TLV_MODE = 0x01,		/* also < u8 */

	DMS_MODE_ONLINE = 0,
	DMS_MODE_LOW_POWER = 1,
};

enum {
	UIM_READ_BINARY = 0x20,
	UIM_READ_RECORD = 0x21,
	UIM_WRITE_BINARY = 0x22,
	UIM_WRITE_RECORD = 0x23,
	UIM_GET_ATTRIBUTES = 0x24,
		UIM_TLV_SESSION = 0x01,		/* u8 session, bytes8 application id; also for PINs */
		UIM_TLV_FILE = 0x02,		/* u16 file, bytes8 path as u16 ids */
		UIM_TLV_RANGE = 0x03,		/* u16 offset or record, u16 length, bytes to write */
		UIM_TLV_STATUS_WORDS = 0x10,	/* < u8 sw1, u8 sw2 */
		UIM_TLV_CONTENT = 0x11,		/* < bytes16 */
		UIM_TLV_ATTRIBUTES = 0x11,	/* < u16 size, u16 file, u8 type, u16 record size,
						   u16 records, 5 x (u8, u16) access, bytes16 header */
	UIM_PROTECT_PIN = 0x25,			/* in UIM_TLV_PIN: u8 pin, u8 on, text8 code */
	UIM_VERIFY_PIN = 0x26,			/* u8 pin, text8 code */
	UIM_UNBLOCK_PIN = 0x27,			/* u8 pin, text8 PUK, text8 new code */
	UIM_CHANGE_PIN = 0x28,			/* u8 pin, text8 code, text8 new code */
		UIM_TLV_PIN = 0x02,
		UIM_TLV_TRIES = 0x10,		/* < on failure: u8 PIN tries, u8 PUK tries */
	UIM_UNLOCK = 0x29,			/* fails with UIM_TLV_TRIES */
	UIM_TLV_KEY = 0x01,			/* u8 kind of lock, u8 0 (lift it), text8 key */
	UIM_GET_SERVICES = 0x36,
	UIM_TLV_SERVICE_MASK = 0x02,		/* u32, 1 for fixed dialling */
	UIM_SET_SERVICES = 0x37,
	UIM_TLV_FIXED_DIALLING = 0x10,		/* u8 on; < u8: 0 absent, 1 off, 2 on */
	UIM_SUBSCRIBE = 0x2E,
		UIM_TLV_EVENT_MASK = 0x01,	/* u32, 1 for the card status */
	UIM_GET_CARDS = 0x2F,
	UIM_CARDS_CHANGED = 0x32,
		/*
		 * < and * 4 x u16 (card << 8 | application, 0xFFFF for none; the first is the primary
		 * session), n8 x (u8 card state, u8 universal PIN state, u8 its tries, u8 its PUK
		 * tries, u8 error, n8 x (u8 type, u8 state, 4 x u8 personalisation, bytes8 id,
		 * u8 universal PIN in use, 2 x (u8 PIN state, u8 tries, u8 PUK tries)))
		 */
		UIM_TLV_CARDS = 0x10,
	UIM_PROVISION = 0x38,
		UIM_TLV_ACTIVATE = 0x01,	/* u8 session, u8 on */
		UIM_TLV_APPLICATION = 0x10,	/* u8 slot from 1, bytes8 application id */

	UIM_SESSION_PRIMARY = 0,
	UIM_SESSION_CARD_1 = 6,
	UIM_PIN_1 = 1, UIM_PIN_2, UIM_PIN_UNIVERSAL,
	UIM_CARD_ABSENT = 0, UIM_CARD_PRESENT, UIM_CARD_ERROR,
	UIM_TYPE_SIM = 1, UIM_TYPE_USIM,
	UIM_STATE_DETECTED = 1, UIM_STATE_NEEDS_PIN, UIM_STATE_NEEDS_PUK, UIM_STATE_PERSONALISED,
	UIM_STATE_BLOCKED, UIM_STATE_ILLEGAL, UIM_STATE_READY,
	UIM_PIN_UNVERIFIED = 1, UIM_PIN_VERIFIED, UIM_PIN_DISABLED, UIM_PIN_BLOCKED, UIM_PIN_DEAD,
};

enum {
	NAS_ABORT = 0x01,
		NAS_TLV_TRANSACTION = 0x01,	/* u16 */
	NAS_SUBSCRIBE = 0x03,
		NAS_TLV_WANT_SERVING = 0x13,	/* u8 */
		NAS_TLV_WANT_TIME = 0x17,	/* u8 */
		NAS_TLV_WANT_SYSTEM = 0x18,	/* u8 */
		NAS_TLV_WANT_SIGNAL = 0x19,	/* u8 */
	NAS_GET_STRENGTH = 0x20,
		NAS_TLV_STRENGTH = 0x01,	/* < s8 dBm, u8 radio */
	NAS_SCAN = 0x21,
		NAS_TLV_NETWORKS = 0x10,	/* < n16 x (u16 MCC, u16 MNC, u8 status, text8 name) */
		NAS_TLV_NETWORK_RADIOS = 0x11,	/* < n16 x (u16 MCC, u16 MNC, u8 radio) */
		NAS_TLV_NETWORK_DIGITS = 0x12,	/* < n16 x (u16 MCC, u16 MNC, u8 three digits) */
	NAS_REGISTER = 0x22,
		NAS_TLV_ACTION = 0x01,		/* u8: 1 automatic, 2 manual */
		NAS_TLV_MANUAL = 0x10,		/* u16 MCC, u16 MNC, u8 radio */
		NAS_TLV_MANUAL_DIGITS = 0x12,	/* u8 three digits */
	NAS_SERVING = 0x24,			/* also an indication, whose later TLVs differ */
		NAS_TLV_SERVING = 0x01,		/* < and * u8 state, u8 voice attach, u8 data attach,
						   u8 network kind, n8 x u8 radio */
		NAS_TLV_ROAMING = 0x10,		/* < and * u8: 0 roaming, 1 home */
		NAS_TLV_BEARERS = 0x11,		/* < and * n8 x u8 */
		NAS_TLV_OPERATOR = 0x12,	/* < and * u16 MCC, u16 MNC, text8 name */
		NAS_TLV_AREA = 0x1C,		/* < u16; 0x1D in the indication */
		NAS_TLV_CELL = 0x1D,		/* < u32; 0x1E in the indication */
		NAS_TLV_DETAIL = 0x21,		/* < u8 (1 and 3: emergency calls only), 4 x u8 */
		NAS_TLV_TRACKING_AREA = 0x24,	/* < u16 */
		NAS_TLV_OPERATOR_DIGITS = 0x27,	/* < u16 MCC, u16 MNC, u8 three digits */
	NAS_SET_PREFERENCE = 0x33,
	NAS_GET_PREFERENCE = 0x34,
		NAS_TLV_MODES = 0x11,		/* also < u16 bits: 1 CDMA, 2 EV-DO, 4 GSM, 8 UMTS,
						   16 LTE, 32 TD-SCDMA, 64 NR */
		NAS_TLV_SELECTION = 0x16,	/* < u8: 0 automatic, 1 manual */
	NAS_GET_NAME = 0x44,
		NAS_TLV_NAMED_NETWORK = 0x01,	/* u16 MCC, u16 MNC */
		NAS_TLV_NAMED_DIGITS = 0x11,	/* u8 three digits */
		NAS_TLV_NAMES = 0x10,		/* < u8 coding, bytes8 of the provider; the short and the
						   long name, each u8 coding, 2 x u8, bytes8 */
	NAS_GET_SYSTEM = 0x4D,
		NAS_TLV_NR_SERVICE = 0x4A,	/* < u8 (2: full), 2 x u8 */
		NAS_TLV_NR_SYSTEM = 0x4B,	/* < each behind a u8 "valid": u8 domain, u8 capability,
						   u8 roaming, u8 forbidden, u16 area, u32 cell, 2 x u8
						   of a rejection, 6 characters of MCC and MNC, u16 */
		NAS_TLV_NR_AREA = 0x50,		/* < 3 bytes, big-endian */
	NAS_SYSTEM = 0x4E,
		NAS_TLV_NR_SERVICE_NOW = 0x4C,	/* * as NAS_TLV_NR_SERVICE */
	NAS_TIME = 0x4C,
		NAS_TLV_TIME = 0x01,		/* * u16 year, u8 month, day, hour, minute, second,
						   weekday; UTC */
		NAS_TLV_ZONE = 0x10,		/* * s8 quarter hours */
		NAS_TLV_SUMMER = 0x11,		/* * u8 hours */
	NAS_GET_SIGNAL = 0x4F,
	NAS_SIGNAL = 0x51,
		NAS_TLV_SIGNAL_GSM = 0x12,	/* < and * s8 dBm */
		NAS_TLV_SIGNAL_UMTS = 0x13,	/* s8 dBm, s16 Ec/Io */
		NAS_TLV_SIGNAL_LTE = 0x14,	/* s8 dBm, s8 RSRQ, s16 RSRP, s16 SNR */
		NAS_TLV_SIGNAL_NR = 0x17,	/* s16 RSRP, s16 SNR; 0x8000 for none */
	NAS_CONFIGURE_SIGNAL = 0x50,
		NAS_TLV_THRESHOLDS = 0x10,	/* n8 x s8 dBm */

	NAS_RADIO_GSM = 4, NAS_RADIO_UMTS = 5, NAS_RADIO_LTE = 8, NAS_RADIO_NR = 12,
	NAS_RADIO_ANY = 0xFF,
	NAS_STATE_IDLE = 0, NAS_STATE_REGISTERED, NAS_STATE_SEARCHING, NAS_STATE_DENIED,
	NAS_ATTACHED = 1, NAS_DETACHED,
	NAS_NETWORK_CURRENT = 0x01, NAS_NETWORK_AVAILABLE = 0x02, NAS_NETWORK_FORBIDDEN = 0x10,
	NAS_BEARER_GPRS = 1, NAS_BEARER_EDGE, NAS_BEARER_HSDPA, NAS_BEARER_HSUPA, NAS_BEARER_UMTS,
	NAS_BEARER_LTE = 11, NAS_BEARER_HSPA_PLUS, NAS_BEARER_DUAL_HSPA_PLUS,
};

enum {
	VOICE_SUBSCRIBE = 0x03,
		VOICE_TLV_WANT_NOTICES = 0x12,	/* u8 */
		VOICE_TLV_WANT_CALLS = 0x13,	/* u8 */
		VOICE_TLV_WANT_USSD = 0x16,	/* u8 */
	VOICE_DIAL = 0x20,
		VOICE_TLV_NUMBER = 0x01,	/* text */
		VOICE_TLV_CALL_TYPE = 0x10,	/* u8 */
		VOICE_TLV_CALLER_ID = 0x11,	/* u8: 1 show, 2 hide */
		VOICE_TLV_DIAL_END = 0x14,	/* < u16 end reason */
	VOICE_END = 0x21,
	VOICE_ANSWER = 0x22,
	VOICE_STOP_DTMF = 0x2A,
		VOICE_TLV_CALL = 0x01,		/* u8 id */
	VOICE_START_DTMF = 0x29,
		VOICE_TLV_TONE = 0x01,		/* u8 id (0xFF: the current call), u8 character */
	VOICE_CALLS_CHANGED = 0x2E,
		VOICE_TLV_CHANGED_CALLS = 0x01,	/* * as VOICE_TLV_CALLS */
		VOICE_TLV_CHANGED_NUMBERS = 0x10, /* * as VOICE_TLV_NUMBERS */
		VOICE_TLV_END_REASONS = 0x14,	/* * n8 x (u8 id, u16 end reason) */
	VOICE_GET_CALLS = 0x2F,
		VOICE_TLV_CALLS = 0x10,		/* < n8 x (u8 id, state, type, direction (1 out, 2 in),
						   mode, conference, line) */
		VOICE_TLV_NUMBERS = 0x11,	/* < n8 x (u8 id, u8 presentation, text8 number) */
		VOICE_TLV_NAMES = 0x12,		/* < n8 x (u8 id, u8 presentation, u8 coding, text8) */
	VOICE_MANAGE = 0x31,
		VOICE_TLV_OPERATION = 0x01,	/* u8 */
		VOICE_TLV_MANAGED_CALL = 0x10,	/* u8 id */
	VOICE_NOTICE = 0x32,
		VOICE_TLV_NOTICE = 0x01,	/* * u8 id, u8 kind */
		VOICE_TLV_GROUP = 0x10,		/* * u16 closed user group */
	VOICE_SET_SERVICE = 0x33,
		VOICE_TLV_SERVICE = 0x01,	/* u8 action, u8 reason */
		VOICE_TLV_CLASS = 0x10,		/* u8 bits; also of the three queries below, and < */
		VOICE_TLV_PASSWORD = 0x11,	/* 4 characters */
		VOICE_TLV_FORWARD_TO = 0x12,	/* text */
		VOICE_TLV_SECONDS = 0x13,	/* u8 */
	VOICE_GET_WAITING = 0x34,
	VOICE_GET_BARRING = 0x35,
	VOICE_GET_FORWARDING = 0x38,
		VOICE_TLV_REASON = 0x01,	/* u8 */
		VOICE_TLV_FORWARDINGS = 0x10,	/* < n8 x (u8 on, u8 class, text8 number, u8 seconds) */
	VOICE_GET_CALLER_ID = 0x37,
		VOICE_TLV_PROVISION = 0x10,	/* < u8 on, u8 (0 none, 1 always, 2 hide, 3 show) */
	VOICE_GET_CALLER_DISPLAY = 0x36,
	VOICE_TLV_DISPLAY = 0x10,		/* < u8 on, u8 provisioned */
	VOICE_SET_BARRING_PASSWORD = 0x39,
	VOICE_TLV_PASSWORDS = 0x01,		/* u8 reason, then 4 characters each: old, new, new */
	VOICE_TLV_SERVICE_END = 0x10,		/* < u16 end reason; also of VOICE_SET_SERVICE */
	VOICE_ORIGINATE_USSD = 0x3A,		/* answers only when the network has */
	VOICE_ANSWER_USSD = 0x3B,
	VOICE_START_USSD = 0x43,		/* answers at once; the indication has the text */
		VOICE_TLV_USSD = 0x01,		/* u8 coding, bytes8 */
		VOICE_TLV_USSD_ERROR = 0x10,	/* * u16 */
		VOICE_TLV_RESULT_TEXT = 0x12,	/* * u8 coding, bytes8 */
		VOICE_TLV_RESULT_UTF16 = 0x14,	/* * n8 x u16 */
	VOICE_CANCEL_USSD = 0x3C,
	VOICE_USSD_RELEASED = 0x3D,
	VOICE_USSD = 0x3E,
		VOICE_TLV_USSD_ACTION = 0x01,	/* * u8: 1 notice, 2 question */
		VOICE_TLV_USSD_TEXT = 0x10,	/* * u8 coding, bytes8 */
		VOICE_TLV_USSD_UTF16 = 0x11,	/* * n8 x u16 */

	VOICE_STATE_DIALLING = 1, VOICE_STATE_INCOMING, VOICE_STATE_ACTIVE, VOICE_STATE_PROCEEDING,
	VOICE_STATE_ALERTING, VOICE_STATE_HELD, VOICE_STATE_WAITING, VOICE_STATE_ENDING,
	VOICE_STATE_ENDED, VOICE_STATE_SETUP,
	VOICE_TYPE_VOICE = 0, VOICE_TYPE_IMS = 2, VOICE_TYPE_EMERGENCY = 9, VOICE_TYPE_SERVICE = 10,
	VOICE_END_BACKGROUND = 1, VOICE_END_FOREGROUND, VOICE_SWAP, VOICE_SEPARATE, VOICE_JOIN, VOICE_TRANSFER,
	VOICE_END_ALL = 8,
	VOICE_ACTIVATE = 1, VOICE_DEACTIVATE, VOICE_REGISTER, VOICE_ERASE,
	VOICE_REASON_FORWARD = 1,		/* plus the reason of 27.007 +CCFC */
	VOICE_REASON_BAR = 7,			/* plus the place in AO OI OX AI IR AB AG AC */
	VOICE_REASON_WAITING = 15,
	VOICE_CODING_ASCII = 1, VOICE_CODING_8BIT, VOICE_CODING_UCS2,
	VOICE_ENDED_BY_PEER = 25, VOICE_ENDED_BY_US = 29,
	VOICE_ENDED_WRONG_PASSWORD = 129,
	VOICE_ENDED_UNASSIGNED = 141,		/* 24.008's causes follow in order, without gaps */
	VOICE_ENDED_NORMAL = 145, VOICE_ENDED_BUSY = 146, VOICE_ENDED_NO_ANSWER = 148,
	VOICE_ENDED_REJECTED = 149, VOICE_ENDED_CONGESTION = 157,
};

enum {
	WMS_EVENTS = 0x01,
		WMS_TLV_WANT_MESSAGES = 0x10,	/* u8 */
		WMS_TLV_STORED = 0x10,		/* * u8 storage, u32 index */
		WMS_TLV_DIRECT = 0x11,		/* * u8 (0: acknowledge it), u32 transaction, u8 format,
						   bytes16 TPDU without the SMSC field */
		WMS_TLV_STORED_MODE = 0x12,	/* * u8 */
		WMS_TLV_ETWS = 0x13,		/* * u8 (0 primary notice, 1 GSM, 2 UMTS), bytes16 */
		WMS_TLV_CAME_OVER_IMS = 0x16,	/* * u8 */
	WMS_SEND = 0x20,
		WMS_TLV_MESSAGE = 0x01,		/* u8 format, bytes16 SMSC field and TPDU */
		WMS_TLV_KEEP_LINK = 0x12,	/* u8 seconds */
		WMS_TLV_REFERENCE = 0x01,	/* < u16 */
		WMS_TLV_FAILURE_KIND = 0x13,	/* < u8: 0 temporary, 1 permanent */
	WMS_WRITE = 0x21,
	WMS_TLV_WRITTEN = 0x01,			/* u8 storage, u8 format, bytes16; < u32 index */
	WMS_TLV_WRITTEN_TAG = 0x10,		/* u8 */
	WMS_SET_ROOM = 0x3B,
	WMS_TLV_ROOM = 0x01,			/* u8: the host has memory for messages */
	WMS_READ = 0x22,
		WMS_TLV_SLOT = 0x01,		/* u8 storage, u32 index */
		WMS_TLV_READ_MODE = 0x10,	/* u8 */
		WMS_TLV_READ_OVER_IMS = 0x11,	/* u8 */
		WMS_TLV_CONTENT = 0x01,		/* < u8 tag, u8 format, bytes16 SMSC field and TPDU */
	WMS_DELETE = 0x24,
		WMS_TLV_STORAGE = 0x01,		/* u8; also of WMS_LIST */
		WMS_TLV_INDEX = 0x10,		/* u32; without it, everything is deleted */
		WMS_TLV_DELETE_MODE = 0x12,	/* u8 */
	WMS_LIST = 0x31,			/* as Gobi and oFono number it; libqmi adds 1 to both */
		WMS_TLV_LIST_TAG = 0x10,	/* u8 */
		WMS_TLV_LIST_MODE = 0x11,	/* u8 */
		WMS_TLV_SLOTS = 0x01,		/* < n32 x (u32 index, u8 tag) */
	WMS_SET_ROUTES = 0x32,
		WMS_TLV_ROUTES = 0x01,		/* n16 x (u8 0, u8 class, u8 storage, u8 action) */
		WMS_TLV_DIRECT_REPORTS = 0x10,	/* u8 */
	WMS_GET_SMSC = 0x34,
		WMS_TLV_SMSC = 0x01,		/* < 3 characters of type ("145"), text8 number */
	WMS_SET_SMSC = 0x35,
		WMS_TLV_NEW_SMSC = 0x01,	/* text */
		WMS_TLV_NEW_SMSC_TYPE = 0x10,	/* text */
	WMS_ACKNOWLEDGE = 0x37,
		WMS_TLV_VERDICT = 0x01,		/* u32 transaction, u8 mode, u8 taken */
		WMS_TLV_CAUSES = 0x11,		/* u8 RP cause, u8 TP cause */
		WMS_TLV_CDMA_CAUSES = 0x10,	/* u8 (0 temporary, 1 permanent), u8 cause */
		WMS_TLV_VERDICT_OVER_IMS = 0x12, /* u8 */
	WMS_ACTIVATE_BROADCASTS = 0x3C,
		WMS_TLV_ACTIVATION = 0x01,	/* u8 mode, u8 on */
	WMS_SET_BROADCASTS = 0x3D,
	WMS_GET_BROADCASTS = 0x3E,
		WMS_TLV_BROADCAST_MODE = 0x01,	/* u8 */
		WMS_TLV_BROADCAST_IDS = 0x10,	/* n16 x (u16 first, u16 last, u8 on); < behind u8 active */
	WMS_FULL = 0x3F,

	WMS_STORAGE_SIM = 0, WMS_STORAGE_DEVICE,
	WMS_MODE_3GPP2 = 0, WMS_MODE_3GPP,
	WMS_FORMAT_3GPP2 = 0, WMS_FORMAT_3GPP = 6, WMS_FORMAT_BROADCAST,
	WMS_TAG_READ = 0, WMS_TAG_UNREAD, WMS_TAG_SENT, WMS_TAG_UNSENT,
	WMS_CLASS_SIM = 2, WMS_CLASS_NONE = 4,
	WMS_ACTION_STORE = 1, WMS_ACTION_TRANSFER,
};

enum {
	PBM_SUBSCRIBE = 0x01,
		PBM_TLV_EVENT_MASK = 0x01,	/* u32, 4 for the emergency numbers */
	PBM_EMERGENCY_CHANGED = 0x0C,
	PBM_GET_EMERGENCY = 0x0E,
		PBM_TLV_CONFIGURED = 0x11,	/* < n8 x text8 */
		PBM_TLV_OF_CARD = 0x12,		/* < n8 x (u8 session, n8 x (u8 category, text8)) */
		PBM_TLV_OF_NETWORK = 0x13,	/* < the same */
};

enum {
	WDS_START = 0x20,
		WDS_TLV_APN = 0x14,		/* text */
		WDS_TLV_AUTHENTICATION = 0x16,	/* u8 bits: 1 PAP, 2 CHAP */
		WDS_TLV_USER = 0x17,		/* text */
		WDS_TLV_PASSWORD = 0x18,	/* text */
		WDS_TLV_START_FAMILY = 0x19,	/* u8: 4 or 6 */
		WDS_TLV_HANDLE = 0x01,		/* < u32; also of WDS_STOP */
		WDS_TLV_END_DETAIL = 0x11,	/* < and * u16 kind (6: 24.008), u16 cause */
	WDS_STOP = 0x21,
	WDS_STATUS = 0x22,
		WDS_TLV_STATUS = 0x01,		/* < u8 (1 down, 2 up); * the same and u8 changed */
	WDS_GET_SETTINGS = 0x2D,
		WDS_TLV_WANTED = 0x10,		/* u32 bits */
		WDS_TLV_DNS = 0x15,		/* < u32, and the second in the next TLV */
		WDS_TLV_ADDRESS = 0x1E,		/* < u32 */
		WDS_TLV_GATEWAY = 0x20,		/* < u32 */
		WDS_TLV_NETMASK = 0x21,		/* < u32 */
		WDS_TLV_ADDRESS_6 = 0x25,	/* < 16 bytes in network order, u8 prefix */
		WDS_TLV_GATEWAY_6 = 0x26,	/* < the same */
		WDS_TLV_DNS_6 = 0x27,		/* < 16 bytes, and the second in the next TLV */
		WDS_TLV_MTU = 0x29,		/* < u32 */
	WDS_SET_FAMILY = 0x4D,			/* a client carries one call of one family */
		WDS_TLV_FAMILY = 0x01,		/* u8: 4 or 6 */

	WDS_DOWN = 1, WDS_UP,
	WDS_END_3GPP = 6,
};
/* clang-format on */
