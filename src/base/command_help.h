/* A place in a program's tree of commands, and the --help text for it. */
#pragma once

#include <stdio.h>

#include "base/command.h"

#define COMMAND_NAME_MAX 96

struct command_path {
	const struct command *commands[5];
	size_t depth;
};

static inline const struct command *command_path_last(const struct command_path *path)
{
	return path->commands[path->depth - 1];
}

/* Steps into the subcommand of that name, if there is one. */
bool command_path_descend(struct command_path *path, const char *name);

/* As it is typed: "handset sensors list". */
void command_path_name(const struct command_path *path, char name[static COMMAND_NAME_MAX]);

void command_print_help(const struct command_path *path, FILE *out);

/* NULL behind the last. */
static inline const struct flag *command_flag(const struct command *command, size_t index)
{
	if (index < command->flag_count)
		return &command->flags[index];
	return command->more_flags ? command->more_flags(index - command->flag_count) : NULL;
}
