/* The commands of `handset sensors`. */
#pragma once

#include "base/command.h"

extern const struct command sensors_list_command;
extern const struct command sensors_stream_command;
extern const struct command sensors_watch_command;
extern const struct command sensors_dump_command;
extern const struct command sensors_privacy_command;
extern const struct command sensors_record_command;
extern const struct command sensors_inject_command;
extern const struct command sensors_plot_command;
extern const struct command sensors_fuse_command OPTIONAL;
extern const struct command sensors_steps_command OPTIONAL;
extern const struct command sensors_calibrate_command OPTIONAL;
extern const struct command sensors_orient_command OPTIONAL;

/* --socket, or NULL for the default. */
extern const char *sensors_socket_path;
