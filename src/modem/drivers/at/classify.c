#include "modem/drivers/at/classify.h"

#include <string.h>
#include <strings.h>

#include "base/log.h"
#include "modem/drivers/at/parse.h"
#include "modem/drivers/at/result.h"

static bool names(const char *command, const char *name, size_t length)
{
	bool quoted = false;

	for (const char *at = command; *at; at++) {
		quoted ^= *at == '"';
		if (!quoted && at_name_length(at) == length && strncasecmp(at, name, length) == 0)
			return true;
	}
	return false;
}

bool at_command_names(const char *command, const char *name)
{
	return names(command, name, strlen(name));
}

bool at_command_is_call(const char *command)
{
	return strncasecmp(command, "ATD", 3) == 0 || strcasecmp(command, "ATA") == 0;
}

bool at_is_hex(const char *line)
{
	return !line[strspn(line, "0123456789abcdefABCDEF")];
}

bool at_is_probe_echo(const char *line)
{
	return strncmp(line, "AT+", 3) == 0;
}

bool at_starts_two_lines(const char *line)
{
	return at_values(line, "+CMT") || at_values(line, "+CDS") || at_values(line, "+CBM");
}

/* These events have the name of a command, and can come while it runs. */
static bool is_event_in_disguise(const char *command, const char *line)
{
	struct at_registration registration;
	struct at_caller caller;

	if (at_values(line, "+CREG") || at_values(line, "+CGREG") || at_values(line, "+CEREG") ||
	    at_values(line, "+C5GREG"))
		return at_parse_registration(line, &registration) && !registration.is_reply;
	if (at_values(line, "+CCWA") || at_values(line, "+CLIP"))
		return !strchr(line, '(') && strchr(line, ',') && at_parse_caller(line, &caller);
	if (at_values(line, "+CUSD") || at_values(line, "+CPIN") || at_values(line, "+CFUN"))
		return !strchr(command, '?');
	return false;
}

bool at_is_reply(const char *command, const char *previous, const char *line)
{
	size_t length = at_name_length(line);

	if (at_values(line, "+CEN1") || at_values(line, "+CEN2"))
		return strcasecmp(command, "AT+CEN?") == 0;
	if (length)
		return names(command, line, length) && !is_event_in_disguise(command, line);
	if (at_values(previous, "+CMGR") || at_values(previous, "+CMGL"))
		return at_is_hex(line);
	/* Nokia breaks the list of networks into lines. */
	return *line == '(' && *previous && at_command_names(command, "+COPS");
}

/* Listing what is harmless keeps a vendor's PIN command, or a garbled line, out of the log too. */
static bool is_harmless(const char *line, const char *name)
{
	static const char *const harmless[] = {
		"+CMEE", "+CSCS", "+CRC",  "+CFUN",   "+CREG", "+CGREG", "+CEREG", "+COPS",
		"+CSQ",	 "+CHLD", "+CEER", "+CMGF",   "+CSMS", "+CPMS",	 "+CNMI",  "+CNMA",
		"+CMTI", "+CDSI", "+CMGD", "+CMGS",   "+CMGL", "+CGACT", "+CGEV",  "+CTZV",
		"+CTZE", "+CCLK", "+CMUX", "+C5GREG", "+CSCB",
	};
	const char *chained = strrchr(line, ';');
	struct at_result result;

	if (at_result_parse(line, &result) || at_values(line, "+CPIN") || !strcmp(line, "RING"))
		return true;
	for (size_t i = 0; i < ARRAY_SIZE(harmless); i++) {
		if (at_name_length(name) == strlen(harmless[i]) &&
		    strncmp(name, harmless[i], strlen(harmless[i])) == 0)
			return !chained || strncmp(chained, ";+CMG", 5) == 0;
	}
	return false;
}

void at_trace(const char *port, char direction, const char *line, bool private)
{
	if (!log_enabled(LOG_LEVEL_DEBUG))
		return;

	bool is_command = strncasecmp(line, "AT", 2) == 0;
	const char *name = is_command ? line + 2 : line;
	size_t shown =
		(size_t)(name - line) + MAX(at_name_length(name), (size_t)(is_command && *name));

	if (private || is_harmless(line, name) || !line[shown] || strcmp(line + shown, "?") == 0)
		log_debug("%s %c %s", port, direction, line);
	else
		log_debug("%s %c %.*s [hidden]", port, direction, (int)shown, line);
}
