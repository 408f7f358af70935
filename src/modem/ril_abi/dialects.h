/*
 * The hosts of a vendor library disagree about versions, sizes and numbers, check sizes exactly,
 * and cannot be told apart by the library. A dialect is what one kind of host wants.
 */
#pragma once

#include "base/macro.h"

/* In the order of ril_dialects. A row behind these is chosen only by Android's version. */
#define RIL_DIALECT_NAMES "legacy|aosp|cuttlefish"

struct ril_dialect {
	const char *name;
	int version;	     /* what the library declares */
	int first_api_level; /* the default from this Android on */
	int last_request;    /* later numbers mean something else to this host, or nothing */

	/* How much it takes of the wide structures in abi.h. */
	size_t card_status_size, signal_size, data_call_size;

	/* Of the answers about registration. */
	size_t voice_strings, data_strings;
	const char *unknown_string;

	bool names_5g;		   /* or else it is called LTE */
	bool selects_by_structure; /* a network chosen by hand comes as ril_manual_network */
	bool opens_by_structure;   /* a channel of the SIM is asked for with ril_open_channel */
	bool adds_warnings;	   /* oFono cannot ask for them, and never activates broadcasts */
	bool radio_tells_sim;	   /* it has no plain "on", but one for each state of the SIM */
	bool pads_failures;	   /* some failures are lost unless their payload comes along */
};

extern const struct ril_dialect ril_dialects[];

/* Level 0 is any other system. */
const struct ril_dialect *ril_dialect_for_android(int api_level);
