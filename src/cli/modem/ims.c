/* `ims`. */
#include <stdio.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/modem/describe_services.h"
#include "cli/modem/session.h"

static bool hold;

static int show(void)
{
	struct modem_request request;
	int result = session_do(&request, MODEM_GET_IMS, "read the state of IMS");

	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	describe_ims(out, &request.out.ims);
	report_print(out);
	fflush(stdout);
	return 0;
}

static int ims(int count, char **operands)
{
	struct modem_request request;
	struct modem_event event;
	int result;

	if (count && text_to_bool(operands[0], &request.in.on) < 0)
		return command_misuse("'%s' is neither on nor off", operands[0]);
	if (count && (result = session_do(&request, MODEM_SET_IMS, "switch IMS")))
		return result;
	if (count && modem_has_trait(session_modem(), MODEM_RAW_IS_AT))
		log_warning("this counts from the modem's next start");
	result = show();
	/* The modem's own services for IMS may come only once the host has offered its. */
	while (hold && session_next_event(&event, 0) == 0) {
		if (event.kind == MODEM_EVENT_IMS)
			result = show();
	}
	return result;
}

static int run_ims(int count, char **operands)
{
	session_options.serves_ims = hold;
	return session_run(ims, count, operands);
}

static const struct flag flags[] = {
	FLAG_BOOL("hold", &hold,
		  "Stay, show each change, and on QRTR start the data call that IMS asks for"),
};

const struct command modem_ims_command = {
	.name = "ims",
	.operands = "[on|off]",
	.summary = "Show whether calls and SMS go over LTE (VoLTE), or switch that",
	.details = "The modem stores the switch.",
	.example = "handset modem --device /dev/ttyUSB2 ims",
	COMMAND_FLAGS(flags),
	.max_operands = 1,
	.run = run_ims,
};
