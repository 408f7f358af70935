/* The values of call sound, IMS, the SIM's services and cells. The rules of types.h hold. */
#pragma once

#include <limits.h>

#include "modem/types.h"

#define MODEM_VOLUME_MAX 100
#define MODEM_APPLICATION_ID_MAX 16
#define MODEM_APDU_MAX 261    /* a header, 255 bytes of data and the length that is wanted */
#define MODEM_TOOLKIT_MAX 258 /* a tag, two bytes of length and 255 of content */
#define MODEM_CELLS_MAX 32

enum modem_sound_route {
	MODEM_SOUND_EARPIECE,
	MODEM_SOUND_SPEAKER,
	MODEM_SOUND_HEADSET,
	MODEM_SOUND_BLUETOOTH,
	MODEM_SOUND_ROUTES
};

/* In a request, what is MODEM_UNKNOWN stays as it is. */
struct modem_sound {
	int route;  /* an enum modem_sound_route */
	int volume; /* of the far end's voice, from 0 to MODEM_VOLUME_MAX */
	int mute;   /* 1 if the microphone is off */
};

enum modem_ims_state {
	MODEM_IMS_UNREGISTERED,
	MODEM_IMS_REGISTERING,
	MODEM_IMS_REGISTERED,
	MODEM_IMS_LIMITED,
};

struct modem_ims {
	enum modem_ims_state state;
	bool voice, sms; /* IMS carries them now */
	int enabled;	 /* the modem's switch: 0, 1 or MODEM_UNKNOWN */
};

/* Bytes to or from the card. A response ends in its two status bytes. */
struct modem_apdu {
	int channel; /* 0 is the basic one */
	size_t length;
	uint8_t bytes[MODEM_APDU_MAX];
};

/* What a command of the SIM toolkit waits for. */
enum modem_toolkit_need {
	MODEM_TOOLKIT_NEEDS_RESPONSE, /* the client carries it out */
	MODEM_TOOLKIT_NEEDS_CONSENT,  /* the modem does, if the user agrees */
	MODEM_TOOLKIT_NEEDS_NOTHING,  /* the modem does; the client may show its text */
};

/* The card has changed. */
struct modem_sim_refresh {
	enum {
		MODEM_REFRESH_FILE,
		MODEM_REFRESH_APPLICATION,
		MODEM_REFRESH_CARD,
	} extent;
	int file;
};

#define MODEM_LEVEL_UNKNOWN INT_MIN

enum modem_cell_role {
	MODEM_CELL_NEIGHBOUR,
	MODEM_CELL_SERVING,
	MODEM_CELL_SECONDARY, /* 5G beside a serving LTE cell */
};

struct modem_cell {
	enum modem_technology technology; /* GSM, UMTS, LTE or NR */
	enum modem_cell_role role;
	char plmn[MODEM_PLMN_SIZE];
	/* Each may be MODEM_UNKNOWN. `code` tells cells on a channel apart: BSIC, PSC or PCI. */
	int64_t id;
	int area, channel, code, timing_advance;
	/*
	 * In tenths of a dBm or dB, or MODEM_LEVEL_UNKNOWN. `power` is RSRP or RSCP, and `quality`
	 * is RSRQ or Ec/Io.
	 */
	int rssi, power, quality, snr;
};

/* The serving cell comes first. */
struct modem_cells {
	struct modem_cell items[MODEM_CELLS_MAX];
	size_t count;
};
