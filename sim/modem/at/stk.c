/* The toolkit in 27.007's form and in Calypso's, and the card's channels. */
#include "base/hex.h"
#include "sim/modem/at/at.h"

/* A session is not the channel's number. */
#define SESSION_BASE 256

static struct reader bytes_of(const char *hex, uint8_t out[static AT_STRING_SIZE / 2])
{
	ssize_t length = hex_decode(hex, strlen(hex), out, AT_STRING_SIZE / 2);

	return length < 0 ? (struct reader){ .bad = true } : reader_from(out, (size_t)length);
}

static bool is_calypso(const struct sim_at_channel *channel)
{
	return channel->port->face->profile->toolkit == TOOLKIT_OF_CALYPSO;
}

static bool is_its_form(const struct sim_at_request *request)
{
	return request->face->profile->toolkit ==
	       (*request->command->name == '%' ? TOOLKIT_OF_CALYPSO : TOOLKIT_OF_STANDARD);
}

static int switch_on(struct sim_at_request *request)
{
	if (!is_its_form(request))
		return AT_UNKNOWN_COMMAND;
	request->channel->settings[SETTING_TOOLKIT] = request->numbers[0] > 0;
	if (request->numbers[0] > 0)
		toolkit_switch_on(request->baseband);
	return is_calypso(request->channel) ? DONE : sim_at_reply(request, "+CUSATA: 3");
}

static int respond(struct sim_at_request *request)
{
	uint8_t bytes[AT_STRING_SIZE / 2];

	if (!is_its_form(request))
		return AT_UNKNOWN_COMMAND;
	return toolkit_respond(request->baseband, bytes_of(request->texts[0], bytes));
}

static int send_envelope(struct sim_at_request *request)
{
	uint8_t bytes[AT_STRING_SIZE / 2];

	if (!is_its_form(request))
		return AT_UNKNOWN_COMMAND;

	int status = toolkit_take_envelope(request->baseband, bytes_of(request->texts[0], bytes));

	if (is_calypso(request->channel))
		return status >> 8 == 0x90 || status >> 8 == 0x91 ? DONE : REFUSED_NOT_ALLOWED;
	sim_at_reply(request, "+CUSATE: \"\",%d", status == 0x9300);
	return sim_at_reply(request, "+CUSATE2: %d,%d", status >> 8, status & 0xFF);
}

void sim_at_report_toolkit(struct sim_at_channel *channel, const struct event *event)
{
	struct baseband *baseband = sim_at_baseband(channel);
	const struct sim_toolkit *toolkit = &baseband->toolkit;
	char hex[2 * TOOLKIT_COMMAND_MAX + 1];

	if (!channel->settings[SETTING_TOOLKIT])
		return;
	hex_encode(toolkit->command, toolkit->length, hex, true);
	if (!is_calypso(channel)) {
		sim_at_event(channel, toolkit->length ? "+CUSATP: %s" : "+CUSATEND%s", hex);
	} else if (toolkit->length && toolkit_is_for_modem(toolkit) &&
		   toolkit->details.type != STK_SET_UP_CALL) {
		sim_at_event(channel, "%%SATN: \"%s\"", hex);
		toolkit_carry_out(baseband);
	} else {
		sim_at_event(channel, "%%SATI: \"%s\"", hex);
	}
}

static int open_channel(struct sim_at_request *request)
{
	uint8_t bytes[AT_STRING_SIZE / 2], selected[APPLET_RESPONSE_MAX];
	struct writer out = writer_from(selected, sizeof(selected));
	struct reader id = bytes_of(request->texts[0], bytes);
	int channel, outcome = reader_ok(&id) ? applets_open(request->baseband, id, &channel, &out)
					      : REFUSED_INVALID;

	if (outcome)
		return outcome;
	return sim_at_reply(request, request->face->profile->commands ? "+CCHO: %d" : "%d",
			    SESSION_BASE + channel);
}

static int close_channel(struct sim_at_request *request)
{
	return applets_close(request->baseband, request->numbers[0] - SESSION_BASE);
}

/* `first` is the place of the length among the arguments. */
static int transmit(struct sim_at_request *request, int channel, size_t first)
{
	uint8_t bytes[AT_STRING_SIZE / 2], response[APPLET_RESPONSE_MAX];
	struct writer out = writer_from(response, sizeof(response));
	struct reader apdu = bytes_of(request->texts[first + 1], bytes);
	char hex[2 * APPLET_RESPONSE_MAX + 1];

	if (!apdu.left || (size_t)request->numbers[first] != 2 * apdu.left)
		return REFUSED_INVALID;
	return applets_transmit(request->baseband, channel, apdu, &out)
		       ?: sim_at_reply(request, "%s: %zu,\"%s\"", request->command->name,
				       2 * out.length, hex_encode(response, out.length, hex, true));
}

static int transmit_on_channel(struct sim_at_request *request)
{
	return request->numbers[0] > SESSION_BASE
		       ? transmit(request, request->numbers[0] - SESSION_BASE, 1)
		       : REFUSED_INVALID;
}

static int transmit_basic(struct sim_at_request *request)
{
	return transmit(request, 0, 0);
}

const struct sim_at_command sim_at_stk_commands[] = {
	{ "+CUSATA", .set = switch_on, .arguments = "N" },
	{ "+CUSATT", .set = respond, .arguments = "S" },
	{ "+CUSATE", .set = send_envelope, .arguments = "S" },
	{ "%SATC", .set = switch_on, .arguments = "NS" },
	{ "%SATR", .set = respond, .arguments = "S" },
	{ "%SATE", .set = send_envelope, .arguments = "S" },
	{ "+CCHO", .set = open_channel, .arguments = "S" },
	{ "+CCHC", .set = close_channel, .arguments = "N" },
	{ "+CGLA", .set = transmit_on_channel, .arguments = "NNS" },
	{ "+CSIM", .set = transmit_basic, .arguments = "NS" },
	{ NULL },
};
