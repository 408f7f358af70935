/* `radio`, `scan` and `register`. */
#include <errno.h>
#include <strings.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"
#include "modem/core/values.h"

static double register_seconds = 60;

static int set_radio(bool on)
{
	struct modem_request request = { .in.on = on };

	return session_do(&request, MODEM_SET_RADIO,
			  on ? "turn the radio on" : "turn the radio off");
}

static int radio(int count, char **operands)
{
	bool on;

	if (text_to_bool(operands[0], &on) < 0)
		return command_misuse("the radio is 'on' or 'off', not '%s'", operands[0]);

	int result = set_radio(on);

	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	describe_radio(out, session_radio());
	report_print(out);
	return 0;
}

static int scan(int count, char **operands)
{
	struct modem_request request;
	int result = session_do(&request, MODEM_SCAN, "scan for networks");

	if (result)
		return result;

	struct json_object *out = json_object_new_object(), *list = report_array(out, "networks");

	for (size_t i = 0; i < request.out.networks.count; i++)
		describe_network(report_object(list, NULL), &request.out.networks.items[i]);
	report_print(out);
	return 0;
}

static int wait_for_registration(struct modem_request *request)
{
	int64_t deadline_ns = clock_now_ns() + (int64_t)(register_seconds * 1e9);
	const struct modem_registration *registration = &request->out.registration;
	struct modem_event event;
	int result;

	while (!(result = session_do(request, MODEM_GET_REGISTRATION, "register")) &&
	       !modem_is_registered(registration->state)) {
		if (registration->state == MODEM_REGISTRATION_DENIED)
			return log_fail(-EIO, "cannot register: the network denies service");
		if (session_next_event(&event, deadline_ns) < 0)
			return log_fail(-EIO, "cannot register: no network was found\n"
					      "See what is in reach with 'handset modem scan'.");
	}
	return result;
}

static int check_sim(const char *action)
{
	struct modem_request request;
	int result = session_do(&request, MODEM_GET_SIM, action);

	if (result)
		return result;
	switch (request.out.sim.state) {
	case MODEM_SIM_ABSENT:
		request.error = MODEM_ERROR_NO_SIM;
		break;
	case MODEM_SIM_NEEDS_PIN:
		request.error = MODEM_ERROR_NEEDS_PIN;
		break;
	case MODEM_SIM_NEEDS_PUK:
		request.error = MODEM_ERROR_NEEDS_PUK;
		break;
	default:
		return 0;
	}
	return session_complain(&request, action);
}

static int join(int count, char **operands)
{
	bool manual = count && strcasecmp(operands[0], "auto") != 0;
	struct modem_request request = { 0 };
	int result = check_sim("register");

	if (manual)
		SESSION_SET(request.in.text, operands[0]);
	if (!result && session_radio() != MODEM_RADIO_ON)
		result = set_radio(true);
	result = result ?: session_do(&request, manual ? MODEM_SELECT_NETWORK : MODEM_SELECT_AUTOMATIC,
				      "register") ?: wait_for_registration(&request);
	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	describe_registration(out, &request.out.registration);
	if (!session_ask(&request, MODEM_GET_OPERATOR))
		describe_network(report_object(out, "operator"), &request.out.network);
	report_print(out);
	return 0;
}

SESSION_COMMAND(radio)
SESSION_COMMAND(scan)
SESSION_COMMAND(join)

const struct command modem_radio_command = {
	.name = "radio",
	.operands = "on|off",
	.summary = "Turn the radio on or off; the SIM stays unlocked",
	.example = "handset modem --device /dev/ttyUSB2 radio off",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_radio,
};

const struct command modem_scan_command = {
	.name = "scan",
	.summary = "List the networks in reach, which can take minutes",
	.example = "handset modem --device /dev/ttyUSB2 scan",
	.run = run_scan,
};

static const struct flag register_flags[] = {
	FLAG_DOUBLE("seconds", "S", &register_seconds, 0.001, 3600, "Wait this long (default: 60)"),
};

const struct command modem_register_command = {
	.name = "register",
	.operands = "[auto|PLMN]",
	.summary = "Turn the radio on and join a network",
	.details = "PLMN is the five or six digits that 'scan' shows.",
	.example = "handset modem --device /dev/ttyUSB2 register",
	COMMAND_FLAGS(register_flags),
	.max_operands = 1,
	.run = run_join,
};
