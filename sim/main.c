#include "sim/commands.h"

static const struct command *const simulators[] = {
	&sim_ssc_command,     &sim_smgr_command,    &sim_modem_command,	   &sim_laf_command,
	&sim_fastrpc_command, &sim_akm8976_command, &sim_mediatek_command,
};

static const struct command sim_command = {
	.name = "handset-sim",
	.summary = "Play the device end of a phone's protocols",
	.example = "handset-sim ssc --socket /tmp/ssc",
	COMMAND_SUBCOMMANDS(simulators),
};

int main(int argc, char **argv)
{
	return command_main(&sim_command, argc, argv);
}
