#include "modem/frontends/ril/sms_ack.h"

#include <string.h>

/* A client that has just started may not listen yet; one that has answered before is only slow. */
#define PATIENCE_NEW_CLIENT_NS (5 * NS_PER_S)
#define PATIENCE_NS (60 * NS_PER_S)
#define PATIENCE_MAX_NS (300 * NS_PER_S)

static int64_t scaled(const struct inbox *inbox, int64_t ns)
{
	return ns / 100 * inbox->timeout_percent;
}

static bool offer_is_shown(const struct inbox *inbox)
{
	const struct modem_pdu *offered = &inbox->offered.pdu, *shown = &inbox->shown.pdu;

	return inbox->has_offer && offered->length == shown->length &&
	       !memcmp(offered->bytes, shown->bytes, shown->length);
}

static void await_no_answer(struct inbox *inbox)
{
	loop_timer_stop(&inbox->timer);
	inbox->unanswered = 0;
	inbox->answered = inbox->repeat = false;
	if (inbox->has_offer)
		inbox->wants_to_show(inbox);
}

void inbox_offer(struct inbox *inbox, const struct inbox_message *message)
{
	inbox->offered = *message;
	inbox->has_offer = true;
	if (!inbox->unanswered)
		inbox->wants_to_show(inbox);
}

void inbox_show(struct inbox *inbox)
{
	int64_t now_ns = clock_now_ns();

	if (inbox->repeat) {
		inbox->patience_ns = MIN(2 * inbox->patience_ns, PATIENCE_MAX_NS);
	} else if (inbox->has_offer && !inbox->unanswered) {
		inbox->shown = inbox->offered;
		inbox->first_shown_ns = now_ns;
		inbox->patience_ns =
			inbox->has_ever_answered ? PATIENCE_NS : PATIENCE_NEW_CLIENT_NS;
	} else {
		return;
	}
	inbox->repeat = false;
	inbox->unanswered++;
	inbox->last_shown_ns = now_ns;
	inbox->show(inbox, &inbox->shown);
}

void inbox_forget_client(struct inbox *inbox)
{
	inbox->has_offer = inbox->has_ever_answered = false;
	await_no_answer(inbox);
}

static void on_impatience(struct loop_timer *timer)
{
	struct inbox *inbox = container_of(timer, struct inbox, timer);

	inbox->repeat = true;
	inbox->wants_to_show(inbox);
}

/* Only a sign of life starts the timer: without a client there is nobody to show it to again. */
void inbox_client_is_alive(struct inbox *inbox)
{
	if (inbox->unanswered && !inbox->repeat && !loop_timer_active(&inbox->timer))
		loop_timer_start_at(inbox->loop, &inbox->timer,
				    MAX(inbox->last_shown_ns + scaled(inbox, inbox->patience_ns),
					clock_now_ns() + scaled(inbox, NS_PER_S)),
				    on_impatience);
}

static void on_silence(struct loop_timer *timer)
{
	await_no_answer(container_of(timer, struct inbox, timer));
}

enum inbox_answer inbox_answer(struct inbox *inbox)
{
	if (!inbox->unanswered)
		return INBOX_ANSWER_UNASKED;

	bool is_current = !inbox->answered && offer_is_shown(inbox);

	if (is_current)
		inbox->has_offer = false;
	inbox->answered = inbox->has_ever_answered = true;
	inbox->repeat = false;

	/*
	 * A slow client will answer the other copies too, and one that missed them will not. The
	 * next message waits until even the slow one would be done.
	 */
	if (--inbox->unanswered)
		loop_timer_start(inbox->loop, &inbox->timer,
				 MIN(clock_now_ns() - inbox->first_shown_ns,
				     scaled(inbox, PATIENCE_MAX_NS)) +
					 scaled(inbox, NS_PER_S),
				 on_silence);
	else
		await_no_answer(inbox);
	return is_current ? INBOX_ANSWER_CURRENT : INBOX_ANSWER_STALE;
}
