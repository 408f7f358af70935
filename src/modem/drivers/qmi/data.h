/* What the files about data calls share. Layouts are from libqmi; see numbers.h for the notation.
 */
#pragma once

#include "modem/net/net.h"

/* clang-format off */
enum {
	QMI_WDA = 0x1A,
	QMI_DPM = 0x2F,
};

enum {
	WDA_SET_FORMAT = 0x20,
		WDA_TLV_LINK = 0x11,		/* u32; these five also come back, as granted */
		WDA_TLV_UPLINK = 0x12,		/* u32 aggregation */
		WDA_TLV_DOWNLINK = 0x13,	/* the same */
		WDA_TLV_DATAGRAMS = 0x15,	/* u32, the most in one transfer */
		WDA_TLV_BYTES = 0x16,		/* u32, the same */
		WDA_TLV_ENDPOINT = 0x17,	/* u32 type, u32 number */
	WDA_GET_FORMAT = 0x21,

	WDA_ETHERNET = 1, WDA_RAW_IP,
	WDA_QMAP = 5, WDA_QMAP_V4 = 8, WDA_QMAP_V5,

	DPM_OPEN_PORT = 0x20,
		DPM_TLV_HARDWARE = 0x11,	/* [u8]{endpoint, u32 rx, u32 tx} */
};

enum {
	WDS_SUBSCRIBE = 0x03,
		WDS_TLV_SETTINGS_EVENTS = 0x12,	/* u8 */
	WDS_CHANGE_PROFILE = 0x28,
		WDS_TLV_PROFILE = 0x01,		/* u8 kind (0: 3GPP), u8 index */
		WDS_TLV_PROFILE_FAMILY = 0x11,	/* u8: 0 IPv4, 2 IPv6, 3 both */
		WDS_TLV_PROFILE_USER = 0x1B,	/* text; the APN is in WDS_TLV_APN */
		WDS_TLV_PROFILE_PASSWORD = 0x1C,
		WDS_TLV_PROFILE_LOGIN = 0x1D,	/* u8 bits: 1 PAP, 2 CHAP */
	WDS_GET_PROFILE = 0x2B,			/* < the same TLVs */
	WDS_GET_DEFAULT_PROFILE = 0x49,		/* 01: u8 kind, u8 family; < 01: u8 index */
	WDS_BIND_PORT = 0x89,			/* 01: u16 */
	WDS_SETTINGS_CHANGED = 0x8C,
	WDS_GET_ATTACH_PROFILES = 0x94,
		WDS_TLV_ATTACH_PROFILES = 0x10,	/* < [u8]u16 */
	WDS_BIND_MUX = 0xA2,
		WDS_TLV_MUX_ENDPOINT = 0x10,
		WDS_TLV_MUX_ID = 0x11,		/* u8 */
		WDS_TLV_MUX_CLIENT = 0x13,	/* u32: 1 for a host */

	WDS_FIRST_BAM_PORT = 0x0E04,
	WDS_END_INTERNAL = 2,
};
/* clang-format on */

/* Of the modem's packets. It is agreed on before the first call, and holds until a restart. */
struct qmi_format {
	bool changing, agreed, raw_ip, needs_endpoint;
	uint32_t aggregation; /* asked for, and then granted */
	int aggregate_bytes;
	struct net_device *device;
};

struct qmi_job;

/* Makes the modem and the kernel agree on a format, and then calls qmi_start_families. */
void qmi_agree_on_format(struct qmi_job *job);
void qmi_start_families(struct qmi_job *job);
void qmi_put_endpoint(struct qmi_job *job, uint8_t type);
