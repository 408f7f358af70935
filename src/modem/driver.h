/* Between the model and a protocol. The model never calls a driver from inside a driver's call. */
#pragma once

#include "modem/modem.h"

struct modem_job;

/* Becomes a flag of `handset modem` and of the RIL library. Drivers may share a name. */
struct modem_option {
	const char *name;
	const char *value_name; /* NULL for a switch */
	const char *help;
	const char *(*choice)(
		size_t index); /* optional: values for the help; NULL behind the last */
	bool advisory;	       /* with another driver it is passed over, and not refused */
};

/* What a driver lacks of a request that it has, for `handset modem features`. */
struct modem_caveat {
	enum modem_request_kind kind;
	const char *text;
};

/* A protocol. Each has a row in core/drivers.c. */
struct modem_driver {
	const char *name, *title; /* "qmi" and "QMI" */
	/* Optional. Given the last part of a port's name, and of what that links to. */
	bool (*claims)(const char *port);
	size_t ports_max;
	unsigned int traits;
	const struct modem_option *options; /* these two are optional, and end with a zeroed row */
	const struct modem_caveat *caveats;

	/* Makes the state, to be freed with free(). Logs a bad configuration: a negative errno. */
	int (*open)(struct modem *modem, void **state);
	/*
	 * Opens the ports and starts to set the modem up, which ends in modem_report_up or
	 * modem_drop. With a negative errno, `*port` is the index of the one at fault, and the core
	 * disconnects and tries again when that is worth it.
	 */
	int (*connect)(void *state, size_t *port);
	/* Closes what is open and forgets the modem. The core then ends the jobs that are left. */
	void (*disconnect)(void *state);
	/* Optional: the traits that depend on the modem, besides `traits`. */
	unsigned int (*found_traits)(const void *state);
	/* Optional: modem_drop was called, and `disconnect` is about to follow. */
	void (*halt)(void *state);
	/* Optional: the last of the driver's own jobs has ended well. */
	void (*set_up)(void *state);
	/* Optional: follows modem_disturbed, before the core looks at calls and storage again. */
	void (*catch_up)(void *state);
	/*
	 * Optional. Cancels searches for networks, because a call needs the radio; and in an
	 * emergency, all that the call would have to wait for while it waits for the network.
	 */
	void (*give_way)(void *state, bool emergency);

	/*
	 * The requests that it has: one table for each index, until NULL. A row is of the driver's
	 * own type, whose first member is an enum modem_request_kind. A zeroed row ends a table.
	 */
	const void *(*operations)(size_t index);
	size_t operation_size;

	/* Jobs; see core/job.h. */
	size_t job_size;
	int default_seconds;
	/* Takes the first step. Only while the modem is up, and with checked arguments. */
	void (*start)(void *state, struct modem_job *job, const void *operation);
	/* Sends the job's command, perhaps for a second time. */
	void (*transmit)(struct modem_job *job);
	/* Calls the job's next step. The reply is NULL after a pause. */
	void (*step)(struct modem_job *job, const void *reply);
	/* Ends the job with a refusal that no step wanted to see. */
	void (*refused)(struct modem_job *job, const void *reply);
};

struct loop *modem_loop(const struct modem *modem);
const struct modem_config *modem_config(const struct modem *modem);

/* The value of one of the driver's options: NULL if it was not given, and "" for a switch. */
const char *modem_option(const struct modem *modem, const char *name);

/* A timeout or delay, scaled as configured. */
int64_t modem_delay_ns(const struct modem *modem, int64_t milliseconds);

/* The modem shows signs of life; it is set up; or it is absent although its port stays open. */
void modem_report_starting(struct modem *modem);
void modem_report_up(struct modem *modem, enum modem_radio radio);
void modem_report_down(struct modem *modem, const char *format, ...) PRINTF(2, 3);

/* From modem_report_up until `disconnect`. */
bool modem_is_set_up(const struct modem *modem);

/* Disconnects, as soon as the running callback has returned, and looks for the modem again. */
void modem_drop(struct modem *modem, const char *cause);
bool modem_is_dropped(const struct modem *modem);

/* Bytes were lost or garbled, and events may have gone with them. */
void modem_disturbed(struct modem *modem);

void modem_complete(struct modem_request *request, enum modem_error error);
void modem_fail(struct modem_request *request, enum modem_error error, const char *format, ...)
	PRINTF(3, 4);

void modem_emit(struct modem *modem, const struct modem_event *event);
void modem_announce(struct modem *modem, enum modem_event_kind kind);

/* What the model asks for by itself, to raise an event with the answer. */
enum modem_topic {
	MODEM_TOPIC_SIM,
	MODEM_TOPIC_CALLS,
	MODEM_TOPIC_SIGNAL,
	MODEM_TOPIC_TIME,
	MODEM_TOPIC_DATA_CALLS,
	MODEM_TOPIC_EMERGENCY_NUMBERS,
	MODEM_TOPIC_BROADCASTS, /* no question: they are set again, if the client has set them */
	MODEM_TOPICS
};

void modem_refresh(struct modem *modem, enum modem_topic topic);
void modem_refresh_later(struct modem *modem, enum modem_topic topic, int milliseconds);

/* A message is in storage; or there may be some. */
void modem_sms_stored(struct modem *modem, struct modem_slot slot);
void modem_sms_check(struct modem *modem);

/*
 * A message that bypassed storage. If the network `awaits` a verdict, the driver later gets
 * MODEM_ACKNOWLEDGE_SMS with this `transaction`.
 */
void modem_sms_arrived(struct modem *modem, const struct modem_pdu *pdu, bool awaits,
		       uint64_t transaction);

/* Whether this program is the one that gives the verdicts on such messages. */
bool modem_takes_direct_sms(const struct modem *modem);

/* A command of the SIM toolkit from D0 on, also a malformed one; and the end of a dialogue. */
void modem_toolkit_command(struct modem *modem, const uint8_t *bytes, size_t length,
			   enum modem_toolkit_need need);
void modem_toolkit_ended(struct modem *modem);
void modem_sim_refreshed(struct modem *modem, struct modem_sim_refresh refresh);

/* A page of any length, an ETWS notice (`primary`, if the protocol tells) or a UMTS message. */
void modem_broadcast_arrived(struct modem *modem, const uint8_t *bytes, size_t length,
			     bool primary);
