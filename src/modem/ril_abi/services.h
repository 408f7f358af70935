/* The structures for cells, the SIM's services and SMS over IMS. */
#pragma once

#include "modem/ril_abi/abi.h"

struct ril_apdu {
	int channel, class, instruction, p1, p2, p3;
	const char *data;
};

struct ril_open_channel {
	const char *application;
	int p2;
};

struct ril_sim_refresh {
	int extent; /* 0 a file, 1 the application, 2 the card */
	int file;
	const char *application;
};

#define RIL_FORMAT_3GPP 1

struct ril_ims_sms {
	int format;
	uint8_t retry;
	int reference;
	const char *const *strings; /* the service centre and the TPDU */
};

enum ril_cell_type {
	RIL_CELL_GSM = 1,
	RIL_CELL_CDMA,
	RIL_CELL_LTE,
	RIL_CELL_UMTS,
	RIL_CELL_TDSCDMA,
	RIL_CELL_NR,
};

/* Libraries of this version and later give the channel too, and more of GSM. */
#define RIL_CELL_CHANNEL_VERSION 12

/* The fields of each type follow each other in `values`; GSM's BSIC is a byte in an int's room. */
struct ril_cell {
	int type, registered, time_source;
	uint64_t time_ns;
	int values[12];
};

struct ril_wide_cell {
	int type, registered;
	int connection; /* 0 none, 1 primary, 2 secondary */
	union {
		int values[12];
		struct {
			struct {
				int country, network;
				uint64_t id;
				int code, area, channel;
				char long_name[32], short_name[32];
			} identity;
			int levels[6]; /* -RSRP, -RSRQ and SINR of the sync signal, then of CSI */
		} nr;
	};
};

RIL_PIN_SIZE(ril_apdu, 28, 32);
RIL_PIN_SIZE(ril_open_channel, 8, 16);
RIL_PIN_SIZE(ril_sim_refresh, 12, 16);
RIL_PIN_SIZE(ril_ims_sms, 16, 24);

/* 32-bit x86 aligns 64-bit numbers to four bytes, in its hosts as here. */
#ifndef __i386__
RIL_PIN_SIZE(ril_cell, 72, 72);
RIL_PIN_OFFSET(ril_cell, values, 24, 24);
RIL_PIN_SIZE(ril_wide_cell, 136, 136);
RIL_PIN_OFFSET(ril_wide_cell, nr.levels, 112, 112);
#endif
