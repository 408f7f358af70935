#include "cli/commands.h"
#include "cli/report.h"

static const struct command *const decoders[] = {
	&decode_ssc_command,	 &decode_smgr_command, &decode_qmi_command, &decode_laf_command,
	&decode_hdlc_command,	 &decode_sms_command,  &decode_cbs_command, &decode_at_command,
	&decode_akm8976_command, &decode_stk_command,
};

static const struct command decode_command = {
	.name = "decode",
	.summary = "Print captured traffic as named fields",
	.example = "handset decode at --command AT+CSQ '+CSQ: 21,99'",
	COMMAND_SUBCOMMANDS(decoders),
};

static const struct command *const families[] = {
	&sensors_command, &modem_command, &laf_command, &decode_command, &doctor_command,
};

static const struct flag flags[] = {
	FLAG_BOOL("json", &report_as_json, "Report as JSON, one document a line"),
};

static const struct command handset_command = {
	.name = "handset",
	.summary = "Use a phone's sensors, modem and download mode",
	.example = "handset sensors stream accelerometer --rate 50",
	COMMAND_FLAGS(flags),
	COMMAND_SUBCOMMANDS(families),
};

int main(int argc, char **argv)
{
	return command_main(&handset_command, argc, argv);
}
