#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "base/text.h"
#include "cli/modem/describe.h"
#include "cli/modem/session.h"

static const char *user = "", *password = "";
static int ip, authentication = MODEM_AUTHENTICATION_EITHER;
static bool holds, routes;

static int refused(int cause)
{
	static const char *const causes[] = {
		[8] = "the operator bars it",
		[26] = "the network lacks resources",
		[27] = "the APN is unknown",
		[28] = "the IP version is not offered",
		[29] = "the user name or password is wrong",
		[30] = "the gateway has rejected it",
		[31] = "the network has rejected it",
		[32] = "the network does not offer it",
		[33] = "the subscription does not include it",
		[34] = "the service is out of order for now",
		[38] = "the network has failed",
		[50] = "only IPv4 is allowed",
		[51] = "only IPv6 is allowed",
		[52] = "only one IP version at a time is allowed",
		[55] = "this APN is in use already",
		[65] = "the network allows no further call",
	};

	if (cause == MODEM_CAUSE_OTHER)
		return log_fail(-EIO, "cannot start the data call: the network refused");
	return log_fail(-EIO, "cannot start the data call: %s (cause %d)",
			(size_t)cause < ARRAY_SIZE(causes) && causes[cause] ? causes[cause]
									    : "the network refused",
			cause);
}

static bool is_listed(const struct modem_data_calls *calls, int id)
{
	for (size_t i = 0; i < calls->count; i++) {
		if (calls->items[i].id == id)
			return true;
	}
	return false;
}

static int hold(const struct modem_data_calls *calls)
{
	struct modem_event event;

	fflush(stdout);
	while (session_next_event(&event, 0) == 0) {
		bool alive = session_radio() == MODEM_RADIO_ON;

		for (size_t i = 0; event.kind == MODEM_EVENT_DATA_CALLS && i < calls->count; i++)
			alive = alive && is_listed(&event.data_calls, calls->items[i].id);
		if (!alive)
			return log_fail(-EIO, "the data call has ended");
	}
	return 0;
}

/* After a failure, only its own message is of interest. */
static int stop_all(const struct modem_data_calls *calls, int result)
{
	for (size_t i = 0; i < calls->count; i++) {
		struct modem_request request = { .in.number = calls->items[i].id };

		if (session_ask(&request, MODEM_STOP_DATA) && !result)
			result = session_complain(&request, "stop the data call");
	}
	return result;
}

static int take_settings(union modem_arguments *in)
{
	SESSION_SET(in->data.user, user);
	in->data.ip = (enum modem_ip)ip;
	if (*user || *password)
		in->data.authentication = (enum modem_authentication)authentication;
	return session_read_secret(password, in->data.password, sizeof(in->data.password));
}

static void warn_of_leaving(const struct modem_data_call *call)
{
	if (modem_has_trait(session_modem(), MODEM_DATA_ENDS_WITH_CLIENT) ||
	    call->link == MODEM_LINK_READY)
		log_warning("over %s a data call ends with the program that made it\n"
			    "Keep it up with --hold.",
			    call->link == MODEM_LINK_READY ? "PPP"
							   : modem_protocol_title(session_modem()));
	else if (call->link == MODEM_LINK_DHCP)
		log_warning("nobody renews the DHCP lease of %s\nKeep it up with --hold.",
			    call->interface);
}

static int start(int count, char **operands)
{
	struct modem_request request = { 0 };
	const struct modem_data_call *call = &request.out.data_call;
	struct modem_data_calls calls = { 0 };
	int result = take_settings(&request.in);

	for (int i = 0; !result && i < count; i++) {
		SESSION_SET(request.in.data.apn, operands[i]);
		request.in.data.route = routes && !i;
		result = session_do(&request, MODEM_START_DATA, "start the data call");
		if (!result && call->cause)
			result = refused(call->cause);
		if (!result)
			calls.items[calls.count++] = *call;
	}
	if (result)
		return stop_all(&calls, result);
	for (size_t i = 0; i < calls.count; i++) {
		struct json_object *out = json_object_new_object();

		describe_data_call(out, &calls.items[i]);
		report_print(out);
	}
	if (holds)
		return stop_all(&calls, hold(&calls));
	warn_of_leaving(call);
	return 0;
}

/* Every user can read a program's arguments, and with --hold it stays for hours. */
static void hide_password(void)
{
	static char *copy;

	if (*password && strcmp(password, "-") != 0 && (copy = strdup(password))) {
		memset((char *)(uintptr_t)password, 0, strlen(password));
		password = copy;
	}
}

static int run_start(int count, char **operands)
{
	hide_password();
	session_options.several_data_calls = count > 1;
	session_options.keeps_links = !holds;
	return session_run(start, count, operands);
}

static int attach(int count, char **operands)
{
	struct modem_request request = { 0 };

	SESSION_SET(request.in.data.apn, operands[0]);

	int result = take_settings(&request.in)
			     ?: session_do(&request, MODEM_SET_ATTACH_APN, "set the attach APN");

	if (result)
		return result;

	struct json_object *out = json_object_new_object();

	report_string(out, "apn", operands[0]);
	report_bool(out, "changed", request.out.on);
	report_print(out);
	return 0;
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

SESSION_COMMAND(attach)
SESSION_COMMAND(list)
SESSION_COMMAND(stop)

static const struct flag start_flags[] = {
	FLAG_STRING("user", "NAME", &user, "The APN's user name"),
	FLAG_STRING("password", "TEXT|-", &password, "Its password"),
	FLAG_CHOICE("auth", "none|pap|chap|either", &authentication,
		    "How to log in (default: either)"),
	FLAG_CHOICE("ip", "4|6|both", &ip, "The IP version (default: 4)"),
	FLAG_BOOL("hold", &holds, "Stay until interrupted, and then stop the call"),
	FLAG_BOOL("route", &routes, "Add a default route through the first APN"),
};

/* The flags in front of --hold. */
#define SETTING_FLAGS 4

static const struct command start_command = {
	.name = "start",
	.operands = "APN...",
	.summary = "Start a data call, set up its interface and show its IP settings",
	.details = "It shows the DNS servers and leaves using them to you. Several APNs need QMI.",
	.example = "handset modem --device /dev/cdc-wdm0 data start internet --hold --route",
	COMMAND_FLAGS(start_flags),
	.min_operands = 1,
	.max_operands = MODEM_DATA_CALLS_MAX,
	.run = run_start,
};

static const struct command attach_command = {
	.name = "attach",
	.operands = "APN",
	.summary = "Set the APN with which the modem attaches to LTE",
	.details =
		"The modem stores it. It counts from the next attach: turn the radio off and on.",
	.example = "handset modem data attach internet --ip both",
	.flags = start_flags,
	.flag_count = SETTING_FLAGS,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_attach,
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

static const struct command *const subcommands[] = { &start_command, &list_command, &stop_command,
						     &attach_command };

const struct command modem_data_command = {
	.name = "data",
	.summary = "Start, list and stop data calls",
	.example = "handset modem --device /dev/ttyUSB2 data start internet",
	COMMAND_SUBCOMMANDS(subcommands),
};
