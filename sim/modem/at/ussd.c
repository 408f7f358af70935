/* USSD. */
#include "base/hex.h"
#include "sim/modem/at/charset.h"

#define USSD_CANCEL 2

static bool packs_ussd(const struct sim_at_channel *channel)
{
	return channel->port->face->profile->packs_ussd && !channel->settings[SETTING_PLAIN_USSD];
}

static bool decode_ussd(const struct sim_at_request *request, char text[static AT_STRING_SIZE])
{
	const char *string = request->texts[1];
	uint8_t coding = (uint8_t)MAX(request->numbers[2], 0), octets[USSD_OCTETS_MAX];

	if (ussd_encoding(coding) == SMS_GSM7 && !packs_ussd(request->channel))
		return at_charset_decode(request->channel->settings[SETTING_CHARSET], string, text);

	ssize_t length = hex_decode(string, strlen(string), octets, sizeof(octets));

	return length >= 0 && ussd_decode(coding, octets, (size_t)length, text) >= 0;
}

static int send_ussd(struct sim_at_request *request)
{
	char text[AT_STRING_SIZE];

	if (request->numbers[0] == USSD_CANCEL) {
		dialogue_cancel(request->baseband);
		return DONE;
	}
	if (request->numbers[0] >= 0 && sim_at_store_setting(request) != DONE)
		return REFUSED_INVALID;
	if (!*request->texts[1])
		return DONE;
	return decode_ussd(request, text) ? dialogue_send(request->baseband, text)
					  : REFUSED_INVALID;
}

void sim_at_report_ussd(struct sim_at_channel *channel, const struct event *event)
{
	static const int turn_numbers[] = {
		[DIALOGUE_NOTICE] = 0,
		[DIALOGUE_QUESTION] = 1,
		[DIALOGUE_ENDED] = 2,
		[DIALOGUE_UNSUPPORTED] = 4,
	};
	int turn = turn_numbers[event->ussd.turn];
	uint8_t coding, octets[USSD_OCTETS_MAX];
	char string[AT_STRING_SIZE];
	ssize_t length = event->ussd.text ? ussd_encode(event->ussd.text, &coding, octets) : -1;

	if (!channel->settings[SETTING_USSD])
		return;
	if (length < 0) {
		sim_at_event(channel, "+CUSD: %d", turn);
		return;
	}
	if (coding == USSD_CODING_GSM7 && !packs_ussd(channel))
		at_charset_encode(channel->settings[SETTING_CHARSET], event->ussd.text, string);
	else
		hex_encode(octets, (size_t)length, string, true);
	sim_at_event(channel, "+CUSD: %d,\"%s\",%d", turn, string, coding);
}

const struct sim_at_command sim_at_ussd_commands[] = {
	{ "+CUSD", .set = send_ussd, .arguments = "nsn", .setting = SETTING_USSD, .max = 1,
	  .values = "(0-2)" },
	{ NULL },
};
