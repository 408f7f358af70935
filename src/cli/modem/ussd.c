/* `ussd`. */
#include <errno.h>

#include "base/log.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"

#define USSD_ANSWER_NS (60 * NS_PER_S)

static int exchange(const char *text, struct modem_event *event)
{
	struct modem_request request;
	int result;

	SESSION_SET(request.in.text, text);
	if ((result = session_do(&request, MODEM_SEND_USSD, "send the USSD string")))
		return result;

	int64_t deadline_ns = clock_now_ns() + USSD_ANSWER_NS;

	do {
		if (session_next_event(event, deadline_ns) < 0 ||
		    session_radio() == MODEM_RADIO_UNAVAILABLE)
			return log_fail(-EIO, "the network did not answer the USSD string");
	} while (event->kind != MODEM_EVENT_USSD);

	struct json_object *out = json_object_new_object();

	describe_ussd(out, event->ussd.state, event->ussd.text);
	report_print(out);
	if (event->ussd.state >= MODEM_USSD_UNSUPPORTED)
		return log_fail(-EIO, "the network did not carry out the USSD string");
	return 0;
}

static int ussd(int count, char **operands)
{
	struct modem_event event = { .ussd.state = MODEM_USSD_QUESTION };
	struct modem_request request;

	for (int i = 0; i < count; i++) {
		/* Outside a dialogue, an answer would go out as a new request. */
		if (event.ussd.state != MODEM_USSD_QUESTION)
			return log_fail(-EIO, "the network ended the dialogue before answer %d", i);

		int result = exchange(operands[i], &event);

		if (result)
			return result;
	}
	if (event.ussd.state == MODEM_USSD_QUESTION)
		session_ask(&request, MODEM_CANCEL_USSD);
	return 0;
}

SESSION_COMMAND(ussd)

const struct command modem_ussd_command = {
	.name = "ussd",
	.operands = "CODE [ANSWER...]",
	.summary = "Send a service code, and answer its menus",
	.details = "A menu that is left without an answer is cancelled.",
	.example = "handset modem --device /dev/ttyUSB2 ussd '*100#'",
	.min_operands = 1,
	.max_operands = OPERANDS_ANY,
	.run = run_ussd,
};
