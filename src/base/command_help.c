#include "base/command_help.h"

#include <string.h>

#include "base/text.h"

#define HELP_COLUMN 26

bool command_path_descend(struct command_path *path, const char *name)
{
	const struct command *command = command_path_last(path);

	for (size_t i = 0; i < command->subcommand_count; i++) {
		if (command->subcommands[i] && !strcmp(command->subcommands[i]->name, name)) {
			path->commands[path->depth++] = command->subcommands[i];
			return true;
		}
	}
	return false;
}

void command_path_name(const struct command_path *path, char name[static COMMAND_NAME_MAX])
{
	size_t length = 0;

	for (size_t i = 0; i < path->depth; i++) {
		text_format(name + length, COMMAND_NAME_MAX - length, "%s%s", i ? " " : "",
			    path->commands[i]->name);
		length = strlen(name);
	}
}

/* Finishes a row whose first column took `used` characters. */
static void print_description(FILE *out, int used, const char *description)
{
	if (used > HELP_COLUMN - 2) {
		fputc('\n', out);
		used = 0;
	}
	fprintf(out, "%*s%s\n", HELP_COLUMN - used, "", description);
}

static int print_term(FILE *out, const char *prefix, const char *name, const char *value)
{
	return fprintf(out, "  %s%s%s%s", prefix, name, value ? " " : "", value ? value : "");
}

static void print_flags(const struct command *command, FILE *out)
{
	const struct flag *flag;

	for (size_t i = 0; (flag = command_flag(command, i)); i++) {
		char prefix[8] = "--";

		if (flag->letter)
			text_format(prefix, sizeof(prefix), "-%c, --", flag->letter);
		print_description(out, print_term(out, prefix, flag->name, flag->value_name),
				  flag->help);
	}
}

static void print_example(const char *example, FILE *out)
{
	fputs("\nExample:\n", out);
	while (*example) {
		size_t length = strcspn(example, "\n");

		fprintf(out, "  %.*s\n", (int)length, example);
		example += length + (example[length] == '\n');
	}
}

void command_print_help(const struct command_path *path, FILE *out)
{
	const struct command *command = command_path_last(path);
	const char *operands = command->run ? command->operands : "COMMAND";
	char name[COMMAND_NAME_MAX];

	command_path_name(path, name);
	fprintf(out, "Usage: %s [OPTION]...%s%s\n%s.\n", name, operands ? " " : "",
		operands ? operands : "", command->summary);
	if (command->details)
		fprintf(out, "\n%s\n", command->details);

	if (command->subcommand_count)
		fputs("\nCommands:\n", out);
	for (size_t i = 0; i < command->subcommand_count; i++) {
		const struct command *sub = command->subcommands[i];

		if (sub)
			print_description(out, print_term(out, "", sub->name, sub->operands),
					  sub->summary);
	}

	fputs("\nOptions:\n", out);
	for (size_t level = path->depth; level--;)
		print_flags(path->commands[level], out);
	print_description(out, print_term(out, "-h, --", "help", NULL), "Show this help");
	if (path->depth == 1)
		print_description(out, print_term(out, "--", "version", NULL), "Show the version");
	if (command->example)
		print_example(command->example, out);
}
