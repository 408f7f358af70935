#include "modem/drivers/at/profile.h"

#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "modem/core/values.h"

const struct at_profile at_generic_profile = { "generic" };

static const struct at_profile vendors[] = {
	{
		"calypso",
		{ "Calypso", "OpenMoko", "Neo1973" },
		.setup = "AT%CUNS=0 AT%CPI=3 AT%CSTAT=1",
		.signal_on = "AT%CSQ=1",
		.signal_off = "AT%CSQ=0",
		.in_call = "AT%N0187", /* echo and noise suppression, which ends with each call */
		.release_call = "AT%CHLD=7",
		.cancel_dial = "AT%CHLD=I",
		.sleeps_after_ms = 4000,
		.error_means_no_sim = true,
	},
	{
		"gtm601",
		{ "GTM601", "Option N.V." },
		.setup = "AT$QCSIMSTAT=1",
		.signal_on = "AT_OSQI=1",
		.signal_off = "AT_OSQI=0",
		.before_call = "AT_OPCMENABLE=1", /* during a call it would mute it */
		.cancel_dial = "AT+CHUP",
		.interface = { .login = "AT$$QCPDPP=$c,1,\"$p\",\"$u\"",
			       .start = "AT_OWANCALL=$c,1,1",
			       .stop = "AT_OWANCALL=$c,0,1",
			       .status = "AT_OWANCALL?",
			       .addresses = "AT_OWANDATA=$c",
			       .activates = true },
		.active_poll_ms = 1000,
	},
	{
		"mdm6600",
		{ "MDM6600", "MDM6200" },
		.signal_on = "AT+SCRN=1",
		.signal_off = "AT+SCRN=0",
		.signal_offset_db = -24,
	},
	{
		"quectel",
		{ "Quectel", "EG25" },
		.sound_paths = { { "AT+QPCMV=0", "AT+QPCMV=1,0", "AT+QPCMV=0" },
				 { "AT+QPCMV=0", "AT+QPCMV=1,2", "AT+QPCMV=0" } },
		.serving_cell = "AT+QENG=\"servingcell\"",
		.neighbour_cells = "AT+QENG=\"neighbourcell\"",
		.has_ims_switch = true,
		.setup = "AT+QURCCFG=\"urcport\",\"all\"",
		.interface = { .start = "AT+QNETDEVCTL=1,$c,1",
			       .stop = "AT+QNETDEVCTL=0,$c,0",
			       .optional = true },
		.tries = { "AT+QPINC?", true, .pin = 2, .puk = 3, .pin2 = 2, .puk2 = 3 },
		.refuses_buffered_events = true,
	},
	{
		"simcom",
		{ "SIMCom" },
		.sound_paths = { { NULL, "AT+CPCMREG=1", "AT+CPCMREG=0", .starts_late = true } },
		.route_command = "+CSDVC",
		.routes = { [MODEM_SOUND_EARPIECE] = 1, [MODEM_SOUND_SPEAKER] = 3 },
		.serving_cell = "AT+CPSI?",
		.setup = "AT+CLTS=1",
		.signal_on = "AT+AUTOCSQ=1,1",
		.signal_off = "AT+AUTOCSQ=0,0",
		.tries = { "AT+SPIC", .pin = 1, .puk = 2, .pin2 = 3, .puk2 = 4 },
		.refuses_buffered_events = true,
		.long_header_read = true,
	},
	{
		"huawei",
		{ "Huawei" },
		.signal_on = "AT^CURC=1",
		.signal_off = "AT^CURC=0",
		.in_call = "AT^DDSETEX=2",
		.interface = { .start = "AT^NDISDUP=$c,1,\"$a\"[,\"$u\",\"$p\",$t]",
			       .stop = "AT^NDISDUP=$c,0",
			       .status = "AT^NDISSTATQRY?",
			       .addresses = "AT^DHCP?",
			       .activates = true },
		.tries = { "AT^CPIN?", .pin = 4, .puk = 3, .pin2 = 6, .puk2 = 5 },
		.refuses_buffered_events = true,
		.long_header_read = true,
		.packed_ussd = true,
	},
	{
		"fibocom",
		{ "Fibocom" },
		.interface = { .start = "AT+GTRNDIS=1,$c",
			       .stop = "AT+GTRNDIS=0,$c",
			       .activates = true },
	},
	{
		"sierra",
		{ "Sierra Wireless" },
		.interface = { .start = "AT!SCACT=1,$c",
			       .stop = "AT!SCACT=0,$c",
			       .activates = true },
	},
};

const char *at_profile_name(size_t index)
{
	if (!index)
		return at_generic_profile.name;
	return index <= ARRAY_SIZE(vendors) ? vendors[index - 1].name : NULL;
}

const struct at_profile *at_profile_find(const char *name)
{
	char names[128] = "generic";

	if (strcasecmp(name, at_generic_profile.name) == 0)
		return &at_generic_profile;
	for (size_t i = 0; i < ARRAY_SIZE(vendors); i++) {
		if (strcasecmp(name, vendors[i].name) == 0)
			return &vendors[i];
		modem_list_add(names, sizeof(names), vendors[i].name);
	}
	log_error("there is no modem profile \"%s\"\nChoose one of: %s", name, names);
	return NULL;
}

const struct at_profile *at_profile_detect(const char *identity)
{
	for (size_t i = 0; i < ARRAY_SIZE(vendors); i++) {
		for (const char *const *hint = vendors[i].hints; *hint; hint++) {
			if (strcasestr(identity, *hint))
				return &vendors[i];
		}
	}
	return &at_generic_profile;
}
