#include <errno.h>
#include <stdio.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"

static const char *user = "", *password = "";
static int ip, authentication = MODEM_AUTHENTICATION_EITHER;
static bool holds;

static int refused(int cause)
{
	static const char *const causes[] = {
		[8] = "the operator bars it",
		[26] = "the network lacks resources",
		[27] = "the APN is unknown",
		[28] = "the IP version is not offered",
		[29] = "the user name or password is wrong",
		[33] = "the subscription does not include it",
		[50] = "only IPv4 is allowed",
		[51] = "only IPv6 is allowed",
	};

	if (cause == MODEM_CAUSE_OTHER)
		return log_fail(-EIO, "cannot start the data call: the network refused");
	return log_fail(-EIO, "cannot start the data call: %s (cause %d)",
			(size_t)cause < ARRAY_SIZE(causes) && causes[cause] ? causes[cause]
									    : "the network refused",
			cause);
}

static int hold(int id)
{
	struct modem_event event;

	fflush(stdout);
	while (session_next_event(&event, 0) == 0) {
		bool alive = event.kind != MODEM_EVENT_DATA_CALLS;

		for (size_t i = 0; !alive && i < event.data_calls.count; i++)
			alive = event.data_calls.items[i].id == id;
		if (!alive || session_radio() != MODEM_RADIO_ON)
			return log_fail(-EIO, "the data call has ended");
	}

	struct modem_request request = { .in.number = id };

	return session_do(&request, MODEM_STOP_DATA, "stop the data call");
}

static int start(int count, char **operands)
{
	struct modem_request request = { 0 };
	const struct modem_data_call *call = &request.out.data_call;

	SESSION_SET(request.in.data.apn, operands[0]);
	SESSION_SET(request.in.data.user, user);
	request.in.data.ip = (enum modem_ip)ip;
	if (*user || *password)
		request.in.data.authentication = (enum modem_authentication)authentication;

	int result = session_read_secret(password, request.in.data.password,
					 sizeof(request.in.data.password))
			     ?: session_do(&request, MODEM_START_DATA, "start the data call");

	if (result || call->cause)
		return result ?: refused(call->cause);

	struct json_object *out = json_object_new_object();

	describe_data_call(out, call);
	report_print(out);
	if (!holds && modem_has_trait(session_modem(), MODEM_DATA_ENDS_WITH_CLIENT))
		log_warning("over %s a data call ends with the program that made it\n"
			    "Keep it up with --hold.",
			    modem_protocol_title(session_modem()));
	return holds ? hold(call->id) : 0;
}

static int list(int count, char **operands)
{
	struct modem_request request;
	int result = session_do(&request, MODEM_GET_DATA_CALLS, "list the data calls");

	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	describe_data_calls(out, &request.out.data_calls);
	report_print(out);
	return 0;
}

static int stop(int count, char **operands)
{
	struct modem_request request;
	int64_t id;

	if (text_to_int(operands[0], 1, 255, &id) < 0)
		return command_misuse("'%s' is not an id, as 'data list' shows it", operands[0]);
	request.in.number = (int)id;
	return session_do(&request, MODEM_STOP_DATA, "stop the data call") ?: list(0, NULL);
}

SESSION_COMMAND(start)
SESSION_COMMAND(list)
SESSION_COMMAND(stop)

static const struct flag start_flags[] = {
	FLAG_STRING("user", "NAME", &user, "The APN's user name"),
	FLAG_STRING("password", "TEXT|-", &password, "Its password"),
	FLAG_CHOICE("auth", "none|pap|chap|either", &authentication,
		    "How to log in (default: either)"),
	FLAG_CHOICE("ip", "4|6|both", &ip, "The IP version (default: 4)"),
	FLAG_BOOL("hold", &holds, "Stay until interrupted, and then stop the call"),
};

static const struct command start_command = {
	.name = "start",
	.operands = "APN",
	.summary = "Start a data call and show its IP settings",
	.details = "It leaves setting up the network interface to you.",
	.example = "handset modem --device /dev/cdc-wdm0 data start internet --hold",
	COMMAND_FLAGS(start_flags),
	.min_operands = 1,
	.max_operands = 1,
	.run = run_start,
};

static const struct command list_command = {
	.name = "list",
	.summary = "Show the active data calls",
	.example = "handset modem --device /dev/ttyUSB2 data list",
	.run = run_list,
};

static const struct command stop_command = {
	.name = "stop",
	.operands = "ID",
	.summary = "Stop a data call",
	.example = "handset modem --device /dev/ttyUSB2 data stop 1",
	.min_operands = 1,
	.max_operands = 1,
	.run = run_stop,
};

static const struct command *const subcommands[] = { &start_command, &list_command, &stop_command };

const struct command modem_data_command = {
	.name = "data",
	.summary = "Start, list and stop data calls",
	.example = "handset modem --device /dev/ttyUSB2 data start internet",
	COMMAND_SUBCOMMANDS(subcommands),
};
