/* The grammar of a command line (V.250, 5.3 and 5.4), and the way to each command's handler. */
#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

#include "base/hex.h"
#include "sim/modem/at/at.h"

#define DIGITS "0123456789"
#define NUMBER_DIGITS_MAX 9

static const struct sim_at_command *const standard_tables[] = {
	sim_at_device_commands, sim_at_sim_commands,	       sim_at_network_commands,
	sim_at_voice_commands,	sim_at_supplementary_commands, sim_at_ussd_commands,
	sim_at_cbs_commands,	sim_at_sms_commands,	       sim_at_data_commands,
	sim_at_stk_commands,	sim_at_ims_commands,
};

struct parser {
	const char *at;
	char *strings; /* where the next argument's text goes */
};

static const struct sim_at_command *find_in(const struct sim_at_command *command, const char *name,
					    size_t length)
{
	for (; command && command->name; command++) {
		if (!strncasecmp(command->name, name, length) && !command->name[length])
			return command;
	}
	return NULL;
}

static const struct sim_at_command *find_command(const struct sim_at_face *face, const char *name,
						 size_t length)
{
	const struct sim_at_command *command = find_in(face->profile->commands, name, length);

	for (size_t i = 0; !command && i < ARRAY_SIZE(standard_tables); i++)
		command = find_in(standard_tables[i], name, length);
	return command;
}

static bool skip(struct parser *parser, char wanted)
{
	parser->at += strspn(parser->at, " ");
	if (*parser->at != wanted)
		return false;
	parser->at++;
	return true;
}

static const char *keep(struct parser *parser, size_t length)
{
	char *text = parser->strings;

	parser->strings = mempcpy(text, parser->at, length);
	*parser->strings++ = '\0';
	parser->at += length;
	return text;
}

/* A backslash and two hex digits stand for that character. NULL if the quote is never closed. */
static const char *keep_quoted(struct parser *parser)
{
	const char *text = parser->strings;

	for (; *parser->at != '"'; parser->at++) {
		uint8_t character = (uint8_t)*parser->at;

		if (!character)
			return NULL;
		if (character == '\\' && hex_digit(parser->at[1]) >= 0 &&
		    hex_decode(parser->at + 1, 2, &character, 1) == 1)
			parser->at += 2;
		*parser->strings++ = (char)character;
	}
	*parser->strings++ = '\0';
	parser->at++;
	return text;
}

static bool set_number(struct sim_at_request *request, size_t index, const char *digits)
{
	if (digits[strspn(digits, DIGITS)] || strlen(digits) > NUMBER_DIGITS_MAX)
		return false;
	request->numbers[index] = *digits ? (int)strtol(digits, NULL, 10) : -1;
	return true;
}

static bool parse_arguments(struct parser *parser, struct sim_at_request *request)
{
	const char *kinds = request->command->arguments ?: "n";
	bool more = true;

	for (size_t i = 0; kinds[i]; i++) {
		bool quoted = more && skip(parser, '"');
		const char *text = quoted ? keep_quoted(parser)
					  : keep(parser, more ? strcspn(parser->at, ",; \"") : 0);

		if (!text || (isupper(kinds[i]) && !quoted && !*text))
			return false;
		if (toupper(kinds[i]) == 'N' && (quoted || !set_number(request, i, text)))
			return false;
		request->texts[i] = text;
		more = more && skip(parser, ',');
	}
	return !more;
}

int sim_at_accept(struct sim_at_request *request)
{
	return DONE;
}

int sim_at_store_setting(struct sim_at_request *request)
{
	if (request->numbers[0] > request->command->max)
		return REFUSED_INVALID;
	request->channel->settings[request->command->setting] =
		(uint8_t)MAX(request->numbers[0], 0);
	return DONE;
}

static int read_setting(struct sim_at_request *request)
{
	return sim_at_reply(request, "%s: %d", request->command->name,
			    request->channel->settings[request->command->setting]);
}

static int say_constant(struct sim_at_request *request)
{
	return sim_at_reply(request, "%s", request->command->constant);
}

static int list_values(struct sim_at_request *request)
{
	const struct sim_at_command *command = request->command;

	if (command->values)
		return sim_at_reply(request, "%s: %s", command->name, command->values);
	if (command->setting)
		return sim_at_reply(request, command->max ? "%s: (0-%d)" : "%s: (%d)",
				    command->name, command->max);
	return DONE;
}

/* These give the handler of the form that follows the name, or NULL. */
static at_handler_fn parse_extended(struct parser *parser, struct sim_at_request *request)
{
	const struct sim_at_command *command = request->command;
	at_handler_fn constant = command->constant ? say_constant : NULL, handler;

	if (skip(parser, '?'))
		handler = command->read ?: command->setting ? read_setting : constant;
	else if (!skip(parser, '='))
		handler = command->run ?: constant;
	else if (skip(parser, '?'))
		handler = command->test ?: list_values;
	else if (parse_arguments(parser, request))
		handler = command->set ?: command->setting ? sim_at_store_setting : NULL;
	else
		handler = NULL;
	return skip(parser, ';') || !*parser->at ? handler : NULL;
}

static at_handler_fn parse_basic(struct parser *parser, struct sim_at_request *request)
{
	bool dials = !strcmp(request->command->name, "D");

	request->texts[0] = keep(parser, dials ? strlen(parser->at) : strspn(parser->at, DIGITS));
	if (!dials && !set_number(request, 0, request->texts[0]))
		return NULL;
	if (!strcmp(request->command->name, "S") && skip(parser, '='))
		request->texts[1] = keep(parser, strspn(parser->at, DIGITS));
	skip(parser, ';');
	return request->command->run;
}

static size_t name_length(const char *name)
{
	size_t length = 1;

	if (isalpha((unsigned char)*name))
		return 1;
	if (*name == '&')
		return name[1] ? 2 : 1;
	while (isalnum((unsigned char)name[length]))
		length++;
	return length;
}

static int execute_one(struct parser *parser, struct sim_at_channel *channel)
{
	struct sim_at_request request = { channel->port->face, channel, sim_at_baseband(channel) };
	bool basic = isalpha((unsigned char)*parser->at) || *parser->at == '&';
	size_t length = name_length(parser->at);

	for (size_t i = 0; i < AT_ARGUMENTS_MAX; i++) {
		request.numbers[i] = -1;
		request.texts[i] = "";
	}
	request.command = find_command(request.face, parser->at, length);
	if (!request.command)
		return AT_UNKNOWN_COMMAND;
	parser->at += length;
	channel->about_messages = request.command->about_messages;

	at_handler_fn handler = (basic ? parse_basic : parse_extended)(parser, &request);

	if (!handler)
		return AT_ERROR;
	if (request.command->needs_card && handler != list_values)
		return card_state(&request.baseband->card) ?: handler(&request);
	return handler(&request);
}

int sim_at_execute(struct sim_at_channel *channel, const char *line)
{
	char strings[SIM_AT_LINE_MAX + AT_ARGUMENTS_MAX];
	struct parser parser = { line };
	int result = DONE;

	while (result == DONE && !skip(&parser, '\0')) {
		parser.strings = strings;
		result = execute_one(&parser, channel);
	}
	return result;
}
