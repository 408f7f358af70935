/*
 * Command lines as tables. A program is a tree of commands; parsing, range checks, --help and
 * --version all come from it. A command's flags are also accepted anywhere behind its subcommands.
 */
#pragma once

#include <limits.h>

#include "base/macro.h"

#define EXIT_USAGE 2
#define OPERANDS_ANY INT_MAX

enum flag_kind {
	FLAG_KIND_BOOL,
	FLAG_KIND_STRING,
	FLAG_KIND_LIST,
	FLAG_KIND_INT,
	FLAG_KIND_DOUBLE,
	FLAG_KIND_CHOICE,
};

/* The values of a flag that may be repeated. */
struct flag_list {
	const char *items[128];
	size_t count;
};

struct flag {
	enum flag_kind kind;
	const char *name;	/* without dashes */
	const char *value_name; /* for a choice, the alternatives: "at|qmi" */
	const char *help;
	char letter; /* the short form, if any */
	union {
		bool *boolean;
		const char **string;
		struct flag_list *list;
		int64_t *integer;
		double *real;
		int *choice; /* the index among the alternatives */
	};
	double min, max;
};

/* Further members may follow the help text: FLAG_STRING("output", "FILE", &path, "...", .letter =
 * 'o') */
#define FLAG_BOOL(name, target, ...)                                         \
	{                                                                    \
		FLAG_KIND_BOOL, name, NULL, __VA_ARGS__, .boolean = (target) \
	}
#define FLAG_STRING(name, value_name, target, ...)                                  \
	{                                                                           \
		FLAG_KIND_STRING, name, value_name, __VA_ARGS__, .string = (target) \
	}
#define FLAG_LIST(name, value_name, target, ...)                                \
	{                                                                       \
		FLAG_KIND_LIST, name, value_name, __VA_ARGS__, .list = (target) \
	}
#define FLAG_CHOICE(name, alternatives, target, ...)                                  \
	{                                                                             \
		FLAG_KIND_CHOICE, name, alternatives, __VA_ARGS__, .choice = (target) \
	}
#define FLAG_INT(name, value_name, target, low, high, ...)                                       \
	{                                                                                        \
		FLAG_KIND_INT, name, value_name, __VA_ARGS__, .integer = (target), .min = (low), \
							      .max = (high)                      \
	}
#define FLAG_DOUBLE(name, value_name, target, low, high, ...)                                    \
	{                                                                                        \
		FLAG_KIND_DOUBLE, name, value_name, __VA_ARGS__, .real = (target), .min = (low), \
								 .max = (high)                   \
	}

struct command {
	const char *name;
	const char *operands; /* as --help shows them: "NAME FILE" */
	const char *summary;  /* one line, without a full stop */
	const char *details;  /* optional paragraphs for --help */
	const char *example;  /* one or more command lines */
	const struct flag *flags;
	size_t flag_count;
	const struct flag *(*more_flags)(size_t index); /* optional; NULL behind the last */
	const struct command *const *subcommands;	/* NULL for one that the build leaves out */
	size_t subcommand_count;
	int min_operands, max_operands;
	bool literal_operands; /* from the first operand on, nothing is a flag */
	/* Returns an exit status, or a negative errno (status 1) after logging the cause. */
	int (*run)(int count, char **operands);
};

#define COMMAND_FLAGS(array) .flags = (array), .flag_count = ARRAY_SIZE(array)
#define COMMAND_SUBCOMMANDS(array) .subcommands = (array), .subcommand_count = ARRAY_SIZE(array)

/* The whole of main(). Output that could not be written makes it fail. */
int command_main(const struct command *root, int argc, char **argv);

/* Reports misuse of the running command, points to its --help and returns EXIT_USAGE. */
int command_misuse(const char *format, ...) PRINTF(1, 2);
