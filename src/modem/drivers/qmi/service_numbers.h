/*
 * The messages for IMS, the SIM's services and cells, in the notation of numbers.h. Sources:
 * libqmi, and for CAT Code Aurora's Gobi API.
 */
#pragma once

/* clang-format off */
enum {
	QMI_CAT = 0x0A,
	QMI_IMS = 0x12,
	QMI_IMSA = 0x21,
	QMI_IMS_DATA = 0x302, /* the host serves it */

	QMI_FAULT_NO_RESOURCES = 68,
};

enum {
	UIM_END_REFRESH = 0x2C,			/* with UIM_TLV_SESSION */
	UIM_WATCH_REFRESH = 0x44,
		UIM_TLV_REFRESH_FLAG = 0x02,	/* u8 1 */
	UIM_REFRESH = 0x33,
		UIM_TLV_REFRESH = 0x10,		/* * u8 stage, u8 mode, u8 session, bytes8 id,
						   n16 x (u16 file, bytes8 path) */
	UIM_SEND_APDU = 0x3B,
		UIM_TLV_SLOT = 0x01,		/* u8 from 1; also for channels */
		UIM_TLV_APDU = 0x02,		/* bytes16 */
		UIM_TLV_CHANNEL = 0x10,		/* u8; also < of UIM_OPEN_CHANNEL */
		UIM_TLV_APDU_RESPONSE = 0x10,	/* < bytes16 */
	UIM_CLOSE_CHANNEL = 0x3F,
		UIM_TLV_CLOSED_CHANNEL = 0x11,	/* u8 */
	UIM_OPEN_CHANNEL = 0x42,
		UIM_TLV_CHANNEL_ID = 0x10,	/* bytes8 application id */
		UIM_TLV_SELECT_STATUS = 0x11,	/* < u8 sw1, u8 sw2 */
		UIM_TLV_SELECT_RESPONSE = 0x12,	/* < bytes8 */

	UIM_REFRESH_STARTS = 1, UIM_REFRESH_DONE,
	UIM_REFRESH_RESET = 0, UIM_REFRESH_FILES = 3,
};

enum {
	CAT_EVENTS = 0x01,
		CAT_TLV_EVENT_MASK = 0x10,	/* u32; < those that are refused */
		/* * Each kind of command has a TLV of its own: u32 reference, bytes16. */
		CAT_TLV_END = 0x1A,
		CAT_TLV_WANTS = 0x68,		/* * u32: 0 a response, 1 a confirmation */
	CAT_RESPOND = 0x21,
		CAT_TLV_RESPONSE = 0x01,	/* u32 reference, bytes16 */
	CAT_ENVELOPE = 0x22,
		CAT_TLV_ENVELOPE = 0x01,	/* u16 kind, bytes16 */
		CAT_TLV_CARD_ANSWER = 0x10,	/* < u8 sw1, u8 sw2, bytes8 */
	CAT_CONFIRM = 0x26,
		CAT_TLV_AGREED = 0x10,		/* u8 */
	CAT_GET_MODE = 0x2E,
		CAT_TLV_MODE = 0x10,		/* < u8 */

	CAT_MODE_OFF = 0, CAT_MODE_DECODED = 3,
	CAT_ENVELOPE_MENU = 1, CAT_ENVELOPE_ACTIVITY, CAT_ENVELOPE_IDLE, CAT_ENVELOPE_LANGUAGE,
	CAT_ENVELOPE_OTHER, CAT_ENVELOPE_SMS = 9,
};

enum {
	IMSA_GET_REGISTRATION = 0x20,
		IMSA_TLV_STATE = 0x12,		/* < u32, as enum modem_ims_state */
	IMSA_GET_SERVICES = 0x21,
		IMSA_TLV_SMS = 0x10,		/* < and * u32 */
		IMSA_TLV_VOICE = 0x11,
	IMSA_SUBSCRIBE = 0x22,
		IMSA_TLV_WANT_REGISTRATION = 0x10, /* u8 */
		IMSA_TLV_WANT_SERVICES = 0x11,
	IMSA_REGISTRATION = 0x23,
		IMSA_TLV_NEW_STATE = 0x11,	/* * u32 */
	IMSA_SERVICES = 0x24,
	IMSA_BIND = 0x33,
		IMSA_TLV_SUBSCRIPTION = 0x10,	/* u32 */

	IMSA_AVAILABLE = 2,

	IMS_SET_SERVICES = 0x8F,
		IMS_TLV_NEW_VOLTE = 0x10,	/* u8 */
		IMS_TLV_ENABLED = 0x18,		/* also < u8 */
		IMS_TLV_SMS = 0x1A,		/* also < u8 */
	IMS_GET_SERVICES = 0x90,
		IMS_TLV_VOLTE = 0x11,		/* < u8 */
	IMS_BIND = 0x98,
		IMS_TLV_SUBSCRIPTION = 0x01,	/* u32 */

	WMS_TLV_SEND_OVER_IMS = 0x13,		/* u8 */
	WMS_SUBSCRIBE = 0x47,
		WMS_TLV_WANT_TRANSPORT = 0x11,	/* u8 */
	WMS_GET_TRANSPORT = 0x4A,
		WMS_TLV_TRANSPORT = 0x10,	/* < u8 */
	WMS_TRANSPORT = 0x4B,
		WMS_TLV_NEW_TRANSPORT = 0x01,	/* * u8 */

	WMS_TRANSPORT_FULL = 4,

	WDS_TLV_START_PROFILE = 0x31,		/* u8 */
};

/* Here the modem is the client. */
enum {
	IMS_DATA_START = 0x20,
		IMS_DATA_TLV_CALL = 0x01,	/* text8 APN, u32 kind, u32 radio, u32 family,
						   u32 profile */
		IMS_DATA_TLV_SEQUENCE = 0x10,	/* also * u32 */
		IMS_DATA_TLV_ASKER = 0x13,	/* u32 instance */
		IMS_DATA_TLV_NEW_ID = 0x10,	/* < u8; also of IMS_DATA_STOP */
		IMS_DATA_TLV_ITS_SEQUENCE = 0x11, /* < u32 */
		IMS_DATA_TLV_INSTANCE = 0x12,	/* < and * u32 */
		IMS_DATA_TLV_ID = 0x01,		/* * u8; also of IMS_DATA_STOP */
		IMS_DATA_TLV_ADDRESS = 0x11,	/* * u32 family, text8 */
	IMS_DATA_STOP = 0x21,

	IMS_DATA_IPV4 = 0, IMS_DATA_IPV6,
};

/* A PLMN is three bytes of BCD, as in 3GPP TS 24.008. Levels of LTE and NR are in tenths. */
enum {
	NAS_GET_CELLS = 0x43,
		NAS_TLV_GSM_CELLS = 0x10,	/* < u32 id, PLMN, u16 area, u16 channel, u8 BSIC,
						   u32 advance, u16 level, n8 x (the same without
						   the advance) */
		NAS_TLV_UMTS_CELLS = 0x11,	/* < u16 id, PLMN, u16 area, then one and n8 x (u16
						   channel, u16 PSC, i16 RSCP, i16 Ec/Io) */
		NAS_TLV_LTE_CELLS = 0x13,	/* < u8 idle, PLMN, u16 area, u32 id, u16 channel,
						   u16 PCI, 4 bytes, n8 x (u16 PCI, i16 RSRQ,
						   i16 RSRP, i16 RSSI, i16) */
		NAS_TLV_LTE_CARRIERS = 0x14,	/* < u8 idle, n8 x (u16 channel, 3 bytes, cells) */
		NAS_TLV_UMTS_ID = 0x17,		/* < u32 */
		NAS_TLV_LTE_ADVANCE = 0x1E,	/* < u32 */
		NAS_TLV_NR_CHANNEL = 0x2E,	/* < u32 */
		NAS_TLV_NR_CELL = 0x2F,		/* < PLMN, 3 bytes of area, u64 id, u16 PCI,
						   i16 RSRQ, i16 RSRP, i16 SNR */
};
/* clang-format on */
