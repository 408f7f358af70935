#include "cli/commands.h"
#include "cli/modem/session.h"
#include "modem/drivers.h"

static const struct flag flags[] = {
	FLAG_LIST(
		"device", "PATH", &session_options.devices,
		"A port, qrtr, tcp:PORT or unix:PATH; repeat it for more AT ports (default: search)",
		.letter = 'd'),
	FLAG_STRING("interface", "NAME", &session_options.interface,
		    "The network interface of data calls (default: the modem's own)"),
	FLAG_STRING("system-root", "DIR", &session_options.root,
		    "Search for the modem in DIR/dev, DIR/sys and DIR/proc"),
	FLAG_BOOL("log-private", &session_options.log_private,
		  "Let HANDSET_LOG=debug show PINs, numbers and messages"),
};

static const struct command *const subcommands[] = {
	&modem_status_command, &modem_monitor_command, &modem_pin_command,
	&modem_radio_command,  &modem_scan_command,    &modem_register_command,
	&modem_dial_command,   &modem_answer_command,  &modem_hangup_command,
	&modem_dtmf_command,   &modem_sms_command,     &modem_ussd_command,
	&modem_data_command,   &modem_at_command,      &modem_features_command,
	&modem_sound_command,  &modem_ims_command,     &modem_cells_command,
	&modem_apdu_command,   &modem_stk_command,
};

const struct command modem_command = {
	.name = "modem",
	.summary = "Use the modem: SIM, network, calls, SMS and data",
	.example = "handset modem status\nhandset modem --device /dev/ttyUSB2 status",
	COMMAND_FLAGS(flags),
	.more_flags = modem_flag,
	COMMAND_SUBCOMMANDS(subcommands),
};
