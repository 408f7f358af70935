#include "base/command.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/command_help.h"
#include "base/log.h"
#include "base/text.h"
#include "base/version.h"

#define PROCEED (-1)

static struct command_path path;

int command_misuse(const char *format, ...)
{
	char text[512], name[COMMAND_NAME_MAX];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	command_path_name(&path, name);
	return log_fail(EXIT_USAGE, "%s\nSee '%s --help'.", text, name);
}

static const struct flag *find_flag(const char *word, size_t length)
{
	for (size_t level = path.depth; level--;) {
		const struct flag *flag;

		for (size_t i = 0; (flag = command_flag(path.commands[level], i)); i++) {
			if (word[1] == '-' ? strlen(flag->name) == length - 2 &&
						     !strncmp(flag->name, word + 2, length - 2)
					   : length == 2 && flag->letter == word[1])
				return flag;
		}
	}
	return NULL;
}

static int set_choice(const struct flag *flag, const char *value)
{
	const char *choice = flag->value_name;

	for (int index = 0; *choice; index++) {
		size_t length = strcspn(choice, "|");

		if (length == strlen(value) && !strncasecmp(choice, value, length)) {
			*flag->choice = index;
			return PROCEED;
		}
		choice += length + (choice[length] == '|');
	}
	return command_misuse("--%s takes one of %s, not '%s'", flag->name, flag->value_name,
			      value);
}

static int set_value(const struct flag *flag, const char *value)
{
	int error = 0;

	switch (flag->kind) {
	case FLAG_KIND_BOOL:
		return command_misuse("--%s takes no value", flag->name);
	case FLAG_KIND_CHOICE:
		return set_choice(flag, value);
	case FLAG_KIND_STRING:
		*flag->string = value;
		break;
	case FLAG_KIND_LIST:
		if (flag->list->count == ARRAY_SIZE(flag->list->items))
			return command_misuse("--%s is given more than %zu times", flag->name,
					      flag->list->count);
		flag->list->items[flag->list->count++] = value;
		break;
	case FLAG_KIND_INT:
		error = text_to_int(value, (int64_t)flag->min, (int64_t)flag->max, flag->integer);
		break;
	case FLAG_KIND_DOUBLE:
		error = text_to_double(value, flag->min, flag->max, flag->real);
		break;
	}
	if (!error)
		return PROCEED;
	return command_misuse("--%s takes a %snumber from %.15g to %.15g, not '%s'", flag->name,
			      flag->kind == FLAG_KIND_INT ? "whole " : "", flag->min, flag->max,
			      value);
}

/* Takes the flag at **words and its value, leaving *words at the last word used. */
static int take_flag(char ***words)
{
	const char *word = **words;
	size_t length = strcspn(word, "=");
	const struct flag *flag = find_flag(word, length);

	if (!strcmp(word, "--help") || !strcmp(word, "-h")) {
		command_print_help(&path, stdout);
		return EXIT_SUCCESS;
	}
	if (!flag && !strcmp(word, "--version")) {
		printf("%s %s\n", path.commands[0]->name, HANDSET_VERSION);
		return EXIT_SUCCESS;
	}
	if (!flag)
		return command_misuse("unknown option '%.*s'", (int)length, word);
	if (word[length])
		return set_value(flag, word + length + 1);
	if (flag->kind == FLAG_KIND_BOOL) {
		*flag->boolean = true;
		return PROCEED;
	}
	if (!*++*words)
		return command_misuse("%s needs a value: %s", word, flag->value_name);
	return set_value(flag, **words);
}

static bool is_flag(const char *word)
{
	return word[0] == '-' && word[1] && !(word[1] >= '0' && word[1] <= '9');
}

static int run_command(int count, char **operands)
{
	const struct command *command = command_path_last(&path);

	if (!command->run) {
		command_print_help(&path, stderr);
		return EXIT_USAGE;
	}
	if (count < command->min_operands)
		return command_misuse("%s needs %s", command->name, command->operands);
	if (count > command->max_operands)
		return command_misuse("unexpected argument '%s'", operands[command->max_operands]);

	int status = command->run(count, operands);

	return status < 0 ? EXIT_FAILURE : status;
}

/* Gathers the operands at the front of `words`, which ends with NULL. */
static int parse_and_run(char **words)
{
	char **operands = words;
	bool literal = false;
	int count = 0;

	for (; *words; words++) {
		const struct command *command = command_path_last(&path);

		if (!literal && !strcmp(*words, "--")) {
			literal = true;
		} else if (!literal && is_flag(*words)) {
			int status = take_flag(&words);

			if (status != PROCEED)
				return status;
		} else if (count || !command_path_descend(&path, *words)) {
			if (!command->run)
				return command_misuse("unknown command '%s'", *words);
			operands[count++] = *words;
			literal |= command->literal_operands;
		}
	}
	operands[count] = NULL;
	return run_command(count, operands);
}

int command_main(const struct command *root, int argc, char **argv)
{
	path = (struct command_path){ .commands = { root }, .depth = 1 };
	log_set_program(root->name);

	int status = parse_and_run(argv + (argc > 0));

	/* A reader that left early, as head does, is no failure of ours. */
	if ((fflush(stdout) || ferror(stdout)) && errno != EPIPE && !status)
		return log_fail(EXIT_FAILURE, "cannot write the output: %s", strerror(errno));
	return status;
}
