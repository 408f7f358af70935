/*
 * Incoming messages between the modem and the client.
 *
 * An acknowledgement does not say which message it is for, and the daemon drops events silently
 * while no client listens. So the client is shown one message at a time, again if it seems to have
 * missed it, and an answer reaches the modem only if it must be for the message now on offer.
 */
#pragma once

#include "base/loop.h"
#include "modem/types.h"

struct inbox_message {
	struct modem_pdu pdu;
	bool status_report;
};

struct inbox {
	struct loop *loop;
	/* Must lead to inbox_show on the thread of the requests, in order with new clients. */
	void (*wants_to_show)(struct inbox *inbox);
	void (*show)(struct inbox *inbox, const struct inbox_message *message);
	int timeout_percent;

	struct inbox_message offered, shown;
	bool has_offer;

	/* About the present client. */
	unsigned int unanswered; /* copies of `shown` */
	bool answered;		 /* one of them was; the other answers may or may not follow */
	bool repeat;		 /* `shown` is due again */
	bool has_ever_answered;
	int64_t first_shown_ns, last_shown_ns, patience_ns;
	struct loop_timer timer;
};

enum inbox_answer {
	INBOX_ANSWER_CURRENT, /* for the message on offer: tell the modem */
	INBOX_ANSWER_STALE,   /* for a copy, or for a message that the modem no longer offers */
	INBOX_ANSWER_UNASKED,
};

/* From the modem. An offer stands until it is answered or replaced. */
void inbox_offer(struct inbox *inbox, const struct inbox_message *message);

/* Shows the client whatever is due. */
void inbox_show(struct inbox *inbox);

/* From the client. */
void inbox_forget_client(struct inbox *inbox);
void inbox_client_is_alive(struct inbox *inbox);
enum inbox_answer inbox_answer(struct inbox *inbox);
