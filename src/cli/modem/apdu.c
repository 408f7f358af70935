/* `apdu`. */
#include <errno.h>

#include "base/bytes.h"
#include "base/cleanup.h"
#include "base/hex.h"
#include "base/log.h"
#include "cli/modem/session.h"

#define ESIM_MANAGER "A0000005591010FFFFFFFF8900000100"
#define RESPONSE_MAX 65536

/* ISO 7816-4. */
#define MORE_DATA 0x61
#define MORE_DATA_OF_SIM 0x9F
#define WRONG_LENGTH 0x6C
#define GET_RESPONSE 0xC0
#define CLASS_OF_SIM 0xA0

static const char *application;

static int read_hex(const char *text, struct modem_apdu *apdu)
{
	ssize_t length = hex_decode_loose(text, apdu->bytes, sizeof(apdu->bytes));

	if (length < 0)
		return command_misuse("'%.40s' is not up to %d bytes in hex", text, MODEM_APDU_MAX);
	apdu->length = (size_t)length;
	return 0;
}

/* Fetches what the card has left, and repeats once with the length that it asks for. */
static int exchange(struct modem_request *request, struct writer *data)
{
	struct modem_apdu *command = &request->in.apdu;
	const struct modem_apdu *response = &request->out.apdu;

	for (bool corrected = false, stalled = false;;) {
		int result = session_do(request, MODEM_SEND_APDU, "send the APDU");

		if (result)
			return result;

		const uint8_t *status = response->bytes + response->length - 2;

		if (*status == WRONG_LENGTH && command->length <= 5 && !corrected) {
			corrected = true;
		} else {
			writer_bytes(data, response->bytes, response->length - 2);
			if (*status != MORE_DATA && *status != MORE_DATA_OF_SIM)
				return 0;
			if (!writer_ok(data) || (stalled && response->length == 2))
				return log_fail(-EIO, "the card's response does not end");
			stalled = true;
			corrected = false;
			/* A USIM takes this command in the standard's class, on the same channel.
			 */
			put_be32(command->bytes, (uint32_t)(*command->bytes == CLASS_OF_SIM
								    ? CLASS_OF_SIM
								    : *command->bytes & 0x4F)
								 << 24 |
							 GET_RESPONSE << 16);
		}
		command->bytes[4] = status[1];
		command->length = 5;
	}
}

static int send_one(const char *text, int channel)
{
	autofree uint8_t *bytes = malloc(RESPONSE_MAX);
	struct writer data = writer_from(bytes, RESPONSE_MAX);
	struct modem_request request = { .in.apdu.channel = channel };
	const struct modem_apdu *last = &request.out.apdu;
	int result = bytes ? read_hex(text, &request.in.apdu) ?: exchange(&request, &data)
			   : log_fail(-ENOMEM, "out of memory");

	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	report_hex(out, "data", bytes, data.length);
	report_hex(out, "status", last->bytes + last->length - 2, 2);
	report_print(out);
	return 0;
}

static int apdu(int count, char **operands)
{
	struct modem_request request = { 0 };
	int result = 0;

	/* A mistyped one must not leave a dialogue with the card half done. */
	for (int i = 0; !result && i < count; i++)
		result = read_hex(operands[i], &request.in.apdu);
	if (!result && application)
		result = read_hex(strcasecmp(application, "esim") ? application : ESIM_MANAGER,
				  &request.in.apdu)
				 ?: session_do(&request, MODEM_OPEN_CHANNEL,
					       "open a channel to the application");
	if (result)
		return result;

	int channel = request.in.number = request.out.apdu.channel;

	for (int i = 0; !result && i < count; i++)
		result = send_one(operands[i], channel);
	if (channel && session_modem() &&
	    session_do(&request, MODEM_CLOSE_CHANNEL, "close the channel"))
		return result ?: -EIO;
	return result;
}

SESSION_COMMAND(apdu)

static const struct flag flags[] = {
	FLAG_STRING("aid", "HEX|esim", &application,
		    "Send them on a channel of their own, to this application"),
};

const struct command modem_apdu_command = {
	.name = "apdu",
	.operands = "HEX...",
	.summary = "Send APDUs to the SIM, and show its responses",
	.details =
		"A response that comes in parts is fetched whole. A status other than 9000 is shown,\n"
		"and is no failure. A wrong APDU can lock the card.",
	.example = "handset modem --device /dev/ttyUSB2 apdu --aid esim 80E2910006BF3E035C015A",
	COMMAND_FLAGS(flags),
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run_apdu,
};
