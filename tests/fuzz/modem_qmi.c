/*
 * The input is records of an action, an argument and a length, then so many bytes: a request, the
 * response to the latest one, an indication, or bytes for the port as they are.
 */
#include "tests/rigs/modem/every_request.h"
#include "tests/rigs/modem/scripted_qmux.h"

#define REQUESTS_MAX 8

static void (*answer_from_script)(const uint8_t *bytes, size_t length);
static struct heard latest;

static void hold_back(const uint8_t *bytes, size_t length)
{
	struct qmux_frame frame;
	const char *cause;

	fuzz_check(qmux_parse(bytes, length, &frame, &cause) == 0);
	if (frame.service == QMUX_CONTROL)
		answer_from_script(bytes, length);
	else
		latest = (struct heard){ frame.service, frame.client, frame.message.id,
					 frame.message.transaction };
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct rig_request requests[REQUESTS_MAX];
	struct reader in = reader_from(data, size);
	size_t count = 0;

	script_start((struct modem_config){ .receive_sms = true });
	answer_from_script = rig.written;
	rig.written = hold_back;
	latest = (struct heard){ QMI_DMS };
	while (reader_left(&in) >= 3) {
		uint8_t action = reader_u8(&in), argument = reader_u8(&in), length = reader_u8(&in);
		struct reader body = reader_slice(&in, MIN(length, reader_left(&in)));

		if (action % 4 == 0 && count < REQUESTS_MAX) {
			fill_arguments(&requests[count].request.in, kind_from(argument));
			rig_submit(&requests[count++], kind_from(argument));
		} else if (action % 4 == 1) {
			script_send(&latest, QMI_RESPONSE, body.at, body.left);
		} else if (action % 4 == 2) {
			script_send(&(struct heard){ action / 4 % 12, QMUX_BROADCAST, argument },
				    QMI_INDICATION, body.at, body.left);
		} else {
			rig_feed(body.at, body.left);
		}
		rig_settle();
	}
	script_stop();
	while (count--)
		check_outcome(&requests[count]);
	fuzz_check(utf8_valid(rig.last_events[MODEM_EVENT_USSD].ussd.text));
	return 0;
}
