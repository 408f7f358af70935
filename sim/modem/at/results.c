#include "base/text.h"
#include "sim/modem/at/at.h"

#define ERRORS (AT_ERROR_UNKNOWN + 1)

struct error {
	int number;
	const char *text;
};

/* 27.007, 9.2. */
static const struct error equipment_errors[ERRORS] = {
	[REFUSED_NOT_ALLOWED] = { 3, "operation not allowed" },
	[REFUSED_INVALID] = { 50, "incorrect parameters" },
	[REFUSED_UNSUPPORTED] = { 4, "operation not supported" },
	[REFUSED_NOT_FOUND] = { 22, "not found" },
	[REFUSED_NO_CARD] = { 10, "SIM not inserted" },
	[REFUSED_CARD_BUSY] = { 14, "SIM busy" },
	[REFUSED_CARD_DEAD] = { 13, "SIM failure" },
	[REFUSED_NEEDS_PIN] = { 11, "SIM PIN required" },
	[REFUSED_NEEDS_PUK] = { 12, "SIM PUK required" },
	[REFUSED_NEEDS_NETWORK_KEY] = { 40, "network personalization PIN required" },
	[REFUSED_NEEDS_PIN2] = { 17, "SIM PIN2 required" },
	[REFUSED_NEEDS_PUK2] = { 18, "SIM PUK2 required" },
	[REFUSED_WRONG_PASSWORD] = { 16, "incorrect password" },
	[REFUSED_FIXED_DIALLING] = { 35, "fixed dial number only" },
	[REFUSED_RADIO_OFF] = { 30, "no network service" },
	[REFUSED_NO_NETWORK] = { 30, "no network service" },
	[REFUSED_DENIED] = { 32, "network not allowed - emergency calls only" },
	[REFUSED_FULL] = { 20, "memory full" },
	[REFUSED_UNKNOWN_APN] = { 127, "missing or unknown APN" },
	[REFUSED_AUTHENTICATION] = { 149, "PDP authentication failure" },
	[AT_ERROR_UNKNOWN] = { 100, "unknown" },
};

/* 27.005, 3.2.5: for commands about messages. */
static const struct error message_errors[ERRORS] = {
	[REFUSED_NOT_ALLOWED] = { 302, "operation not allowed" },
	[REFUSED_INVALID] = { 304, "invalid PDU mode parameter" },
	[REFUSED_UNSUPPORTED] = { 303, "operation not supported" },
	[REFUSED_NOT_FOUND] = { 321, "invalid memory index" },
	[REFUSED_NO_CARD] = { 310, "SIM not inserted" },
	[REFUSED_CARD_BUSY] = { 314, "SIM busy" },
	[REFUSED_CARD_DEAD] = { 313, "SIM failure" },
	[REFUSED_NEEDS_PIN] = { 311, "SIM PIN required" },
	[REFUSED_NEEDS_PUK] = { 316, "SIM PUK required" },
	[REFUSED_FIXED_DIALLING] = { 302, "operation not allowed" },
	[REFUSED_RADIO_OFF] = { 331, "no network service" },
	[REFUSED_NO_NETWORK] = { 331, "no network service" },
	[REFUSED_CONGESTION] = { 42, "congestion" },
	[REFUSED_UNASSIGNED] = { 1, "unassigned (unallocated) number" },
	[REFUSED_FULL] = { 322, "memory full" },
	[REFUSED_NOTHING_TO_ACKNOWLEDGE] = { 340, "no +CNMA acknowledgement expected" },
};

static const char *plain_result(const struct sim_at_channel *channel, int result)
{
	const char *unknown_command = channel->port->face->profile->unknown_command;

	if (result == DONE)
		return channel->numeric ? "0" : "OK";
	if (result == AT_NO_CARRIER)
		return channel->numeric ? "3" : "NO CARRIER";
	if (result == AT_UNKNOWN_COMMAND && unknown_command)
		return unknown_command;
	return channel->numeric ? "4" : "ERROR";
}

void sim_at_format_result(const struct sim_at_channel *channel, int result, char *out, size_t size)
{
	size_t row = (size_t)result < ERRORS ? (size_t)result : DONE;
	bool of_message = channel->about_messages && message_errors[row].text;
	const struct error *cause = of_message ? &message_errors[row] : &equipment_errors[row];
	const char *prefix = of_message ? "+CMS ERROR" : "+CME ERROR";
	int style = channel->settings[SETTING_ERRORS];

	if (!cause->text || (!style && !of_message))
		text_copy(out, size, plain_result(channel, result));
	else if (style == 2)
		text_format(out, size, "%s: %s", prefix, cause->text);
	else
		text_format(out, size, "%s: %d", prefix, cause->number);
}
