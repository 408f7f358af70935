/* How a vendor's modem departs from the standards. A script is commands separated by spaces. */
#pragma once

#include "modem/drivers/at/data.h"
#include "modem/services.h"

#define AT_SOUND_PATHS 2

/* Where a vendor's reply has the tries left of each code; fields count from 1. */
struct at_tries_query {
	const char *command;
	bool line_per_code; /* a line for "SC" and one for "P2" */
	uint8_t pin, puk, pin2, puk2;
};

/* How a call's sound gets to the host, where it is not wired to the phone's codec. */
struct at_sound_path {
	const char *prepare; /* a script, before the first call */
	const char *start;   /* one command, behind it */
	const char *stop;    /* a script, after the last call */
	bool starts_late;    /* `start` works only once the call rings or is up */
};

struct at_profile {
	const char *name;
	const char *hints[4]; /* words in the manufacturer's or model's name */

	/* Scripts. A command that the modem refuses is passed over. */
	const char *setup;
	const char *signal_on, *signal_off;
	const char *before_call; /* only while there is no call */
	const char *in_call;	 /* once the first call is being dialled or answered */

	struct at_sound_path sound_paths[AT_SOUND_PATHS]; /* a serial port; a USB sound card */
	const char *route_command;
	uint8_t routes[MODEM_SOUND_ROUTES]; /* its values; 0 for a route that it lacks */
	const char *serving_cell, *neighbour_cells;
	bool has_ims_switch;

	const char *release_call; /* followed by the id; NULL for the standard's */
	const char *cancel_dial;  /* NULL if releasing the call does it */
	struct at_tries_query tries;
	struct at_interface_commands interface;

	int signal_offset_db;
	int sleeps_after_ms;
	int active_poll_ms; /* if it does not report the end of a call */
	bool error_means_no_sim;
	bool refuses_buffered_events; /* +CNMI mode 2 */
	bool long_header_read;
	bool packed_ussd;
};

extern const struct at_profile at_generic_profile;

/* NULL behind the last. */
const char *at_profile_name(size_t index);

/* By name, in any letter case. Logs the known ones and returns NULL if there is none. */
const struct at_profile *at_profile_find(const char *name);

/* From what +CGMI and +CGMM said. */
const struct at_profile *at_profile_detect(const char *identity);
