/* Between the model and a protocol. The model never calls a driver from inside a driver's call. */
#pragma once

#include "modem/modem.h"

struct modem_driver {
	/* Starts to look for the modem. Logs a bad configuration and returns a negative errno. */
	int (*open)(struct modem *modem, void **state);
	/* Completes the requests that it holds. */
	void (*close)(void *state);
	/* Only while the modem is up, and with checked arguments. Must end in modem_complete. */
	void (*submit)(void *state, struct modem_request *request);
	/*
	 * Cancels searches for networks, because a call needs the radio; and in an emergency, all
	 * that the call would have to wait for while it waits for the network.
	 */
	void (*give_way)(void *state, bool emergency);
};

extern const struct modem_driver at_driver, qmi_driver;

struct loop *modem_loop(const struct modem *modem);
const struct modem_config *modem_config(const struct modem *modem);

/* A timeout or delay, scaled as configured. */
int64_t modem_delay_ns(const struct modem *modem, int64_t milliseconds);

/* The port has opened; the modem is set up; or it is gone, and the driver holds no request. */
void modem_report_starting(struct modem *modem);
void modem_report_up(struct modem *modem, enum modem_radio radio);
void modem_report_down(struct modem *modem, const char *format, ...) PRINTF(2, 3);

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
		       uint32_t transaction);

bool modem_is_emergency_number(const char *number);

/* Dialling, answering and hanging up, which wait for no scan. */
bool modem_is_urgent(enum modem_request_kind kind);
