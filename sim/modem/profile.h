/* What sets one maker's modem apart. */
#pragma once

#include "sim/modem/core/baseband.h"

/* In the order of `profiles`. */
#define PROFILES 7
#define SIM_MODEM_PROFILE_NAMES "generic|calypso|gtm601|mdm6600|quectel|simcom|huawei"

struct sim_at_channel;
struct sim_at_command;

enum event_ports {
	EVENTS_PER_PORT, /* each port has settings of its own, and gets what it asked for */
	EVENTS_ON_FIRST_PORT,
	EVENTS_ON_LAST_PORT,
};

enum sim_toolkit_form {
	TOOLKIT_OF_NONE,
	TOOLKIT_OF_STANDARD,
	TOOLKIT_OF_CALYPSO,
};

struct sim_modem_profile {
	struct hardware hardware;
	bool leaves_bus; /* its ports vanish while it restarts */

	/* The rest concerns AT. */
	const char *banner;	     /* after a restart */
	const char *unknown_command; /* in place of ERROR */
	const char *chatter;	     /* lands inside every third reply */
	uint8_t mux_channels;
	enum event_ports event_ports;
	enum sim_toolkit_form toolkit;
	bool greets_channels;	  /* with the banner, as each is opened */
	bool dozes;		  /* and misses the command that wakes it */
	bool slots_from_zero;	  /* storage indexes */
	bool mute_hang_up;	  /* no line tells that the far end hung up */
	bool call_list_stumbles;  /* +CLCC fails once after a call ended */
	bool lists_bearers;	  /* in +CLCC */
	bool refuses_buffering;	  /* advertises +CNMI mode 2, and rejects it */
	bool misplaces_reports;	  /* announces them in the wrong memory */
	bool needs_header_length; /* in +CRSM=192 */
	bool announces_unlock;	  /* with +CPIN, also to the channel that gave the PIN */
	bool bare_cell;		  /* no quotes in +CREG */
	bool packs_ussd;
	bool ring_with_number;

	/* Looked up before the standard ones; the last has no name. */
	const struct sim_at_command *commands;
	/* Writes the maker's own events, behind the standard ones. */
	void (*report)(struct sim_at_channel *channel, const struct event *event);
};

extern const struct sim_modem_profile generic_profile, calypso_profile, gtm601_profile,
	mdm6600_profile, quectel_profile, simcom_profile, huawei_profile;
extern const struct sim_modem_profile *const profiles[PROFILES];
