#include "cli/commands.h"
#include "cli/sensors/commands.h"

const char *sensors_socket_path;

static const struct flag flags[] = {
	FLAG_STRING("socket", "PATH", &sensors_socket_path,
		    "The service's socket ($HANDSET_SOCKET, or /run/handset/sensors)"),
};

static const struct command *const subcommands[] = {
	&sensors_list_command,	  &sensors_stream_command,    &sensors_watch_command,
	&sensors_dump_command,	  &sensors_calibrate_command, &sensors_orient_command,
	&sensors_privacy_command, &sensors_record_command,    &sensors_inject_command,
	&sensors_plot_command,	  &sensors_fuse_command,      &sensors_steps_command,
};

const struct command sensors_command = {
	.name = "sensors",
	.summary = "Read the sensors, and work with recordings",
	.example = "handset sensors stream accelerometer gyroscope --rate 50",
	COMMAND_FLAGS(flags),
	COMMAND_SUBCOMMANDS(subcommands),
};
