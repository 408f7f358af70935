/*
 * Incoming messages between the modem and the client.
 *
 * An acknowledgement does not say which message it is for, and the daemon drops events silently
 * while no client listens. So the client is shown one message at a time, again if it seems to have
 * missed it, and an answer reaches the modem only if it must be for the message now on offer.
 * All timing of repeats is here: the model offers a message once, and waits for the answer.
 */
#pragma once

#include "base/loop.h"
#include "modem/types.h"

struct sms_ack_message {
	struct modem_pdu pdu;
	bool status_report;
};

struct sms_ack {
	struct loop *loop;
	/* Must lead to sms_ack_show on the thread of the requests, in order with new clients. */
	void (*wants_to_show)(struct sms_ack *acks);
	void (*show)(struct sms_ack *acks, const struct sms_ack_message *message);
	int timeout_percent;

	struct sms_ack_message offered, shown;
	bool has_offer;

	/* About the present client. */
	unsigned int unanswered; /* copies of `shown` */
	bool answered;		 /* one of them was; the other answers may or may not follow */
	bool repeat;		 /* `shown` is due again */
	bool has_ever_answered;
	unsigned int copies; /* for the back-off */
	int64_t first_shown_ns, patient_until_ns;
	struct loop_timer timer;
};

enum sms_ack_meaning {
	SMS_ACK_CURRENT, /* for the message on offer: tell the modem */
	SMS_ACK_STALE,	 /* for a copy, or for a message that the modem no longer offers */
	SMS_ACK_UNASKED,
};

/* From the modem. An offer stands until it is answered or replaced. */
void sms_ack_offer(struct sms_ack *acks, const struct sms_ack_message *message);

/* Shows the client whatever is due. */
void sms_ack_show(struct sms_ack *acks);

/* From the client. */
void sms_ack_forget_client(struct sms_ack *acks);
void sms_ack_client_is_alive(struct sms_ack *acks);
enum sms_ack_meaning sms_ack_answer(struct sms_ack *acks);
