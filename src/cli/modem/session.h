/* One run of `handset modem`: the options, the open modem, and waiting for it. */
#pragma once

#include "base/command.h"
#include "cli/report.h"
#include "modem/modem.h"

extern const struct command modem_status_command, modem_monitor_command, modem_pin_command,
	modem_radio_command, modem_scan_command, modem_register_command, modem_dial_command,
	modem_answer_command, modem_hangup_command, modem_dtmf_command, modem_sms_command,
	modem_sms_send_command, modem_ussd_command, modem_data_command, modem_at_command,
	modem_features_command, modem_sound_command, modem_ims_command, modem_cells_command,
	modem_apdu_command, modem_stk_command;

struct session_options {
	struct flag_list devices;
	const char *interface, *root;
	bool log_private;

	/* For a command to set before session_run. */
	bool several_data_calls, keeps_links;
	const char *wanted_protocol; /* of a modem that is searched for */
	bool serves_ims, uses_toolkit;
	bool takes_direct_sms; /* MODEM_EVENT_SMS then comes; one that is not `awaited` is shown
				  already */
};

extern struct session_options session_options;

/* Opens the modem, runs `body` and closes the modem. Returns what a command's `run` does. */
int session_run(int (*body)(int count, char **operands), int count, char **operands);

enum modem_radio session_radio(void);

/* NULL once a signal has closed it. */
const struct modem *session_modem(void);

/* MODEM_EVENT_TOOLKIT comes from now on. */
void session_listen_to_toolkit(void);

/* Fills in the kind, and waits until the request is complete. */
enum modem_error session_ask(struct modem_request *request, enum modem_request_kind kind);

/* The same, but a failure is logged as "cannot ACTION: ..." and gives a negative errno. */
int session_do(struct modem_request *request, enum modem_request_kind kind, const char *action);
int session_complain(const struct modem_request *request, const char *action);

/* The next event: 0, -ETIME at the deadline (0 for none), or -EINTR after a signal. */
int session_next_event(struct modem_event *event, int64_t deadline_ns);

/* Prints a message that bypassed storage. False if it is not safely written. */
bool session_show_direct_sms(const struct modem_pdu *pdu);

/* Has what was printed reach the disk, if that is where it goes. */
bool session_output_is_safe(void);

/* Text that does not fit leaves the field without a terminator, which the model refuses. */
#define SESSION_SET(field, text) session_set(field, sizeof(field), text)
void session_set(char *field, size_t size, const char *text);

/* The operand, or for "-" the next line of standard input, which keeps it out of `ps`. */
int session_read_secret(const char *operand, char *field, size_t size);

/* Defines a command's `run` that calls `body` with the modem open. */
#define SESSION_COMMAND(body)                              \
	static int run_##body(int count, char **operands)  \
	{                                                  \
		return session_run(body, count, operands); \
	}
