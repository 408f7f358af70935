#include "modem/frontends/ril/sms_ack.h"

#include <string.h>

#include "base/backoff.h"

/* A client that has just started may not listen yet; one that has answered before is only slow. */
#define PATIENCE_NEW_CLIENT_NS (5 * NS_PER_S)
#define PATIENCE_NS (60 * NS_PER_S)
#define PATIENCE_MAX_NS (300 * NS_PER_S)

static int64_t scaled(const struct sms_ack *acks, int64_t ns)
{
	return ns / 100 * acks->timeout_percent;
}

static bool offer_is_shown(const struct sms_ack *acks)
{
	const struct modem_pdu *offered = &acks->offered.pdu, *shown = &acks->shown.pdu;

	return acks->has_offer && offered->length == shown->length &&
	       !memcmp(offered->bytes, shown->bytes, shown->length);
}

static void await_no_answer(struct sms_ack *acks)
{
	loop_timer_stop(&acks->timer);
	acks->unanswered = 0;
	acks->answered = acks->repeat = false;
	if (acks->has_offer)
		acks->wants_to_show(acks);
}

void sms_ack_offer(struct sms_ack *acks, const struct sms_ack_message *message)
{
	acks->offered = *message;
	acks->has_offer = true;
	if (!acks->unanswered)
		acks->wants_to_show(acks);
}

void sms_ack_show(struct sms_ack *acks)
{
	int64_t now_ns = clock_now_ns();

	if (!acks->repeat) {
		if (!acks->has_offer || acks->unanswered)
			return;
		acks->shown = acks->offered;
		acks->first_shown_ns = now_ns;
		acks->copies = 0;
	}

	int64_t first_ns = acks->has_ever_answered ? PATIENCE_NS : PATIENCE_NEW_CLIENT_NS;

	acks->repeat = false;
	acks->unanswered++;
	acks->patient_until_ns =
		now_ns + scaled(acks, backoff_next(&acks->copies, first_ns, PATIENCE_MAX_NS));
	acks->show(acks, &acks->shown);
}

void sms_ack_forget_client(struct sms_ack *acks)
{
	acks->has_offer = acks->has_ever_answered = false;
	await_no_answer(acks);
}

static void on_impatience(struct loop_timer *timer)
{
	struct sms_ack *acks = container_of(timer, struct sms_ack, timer);

	acks->repeat = true;
	acks->wants_to_show(acks);
}

/* Only a sign of life starts the timer: without a client there is nobody to show it to again. */
void sms_ack_client_is_alive(struct sms_ack *acks)
{
	if (acks->unanswered && !acks->repeat && !loop_timer_active(&acks->timer))
		loop_timer_start_at(
			acks->loop, &acks->timer,
			MAX(acks->patient_until_ns, clock_now_ns() + scaled(acks, NS_PER_S)),
			on_impatience);
}

static void on_silence(struct loop_timer *timer)
{
	await_no_answer(container_of(timer, struct sms_ack, timer));
}

enum sms_ack_meaning sms_ack_answer(struct sms_ack *acks)
{
	if (!acks->unanswered)
		return SMS_ACK_UNASKED;

	bool is_current = !acks->answered && offer_is_shown(acks);

	if (is_current)
		acks->has_offer = false;
	acks->answered = acks->has_ever_answered = true;
	acks->repeat = false;

	/*
	 * A slow client will answer the other copies too, and one that missed them will not. The
	 * next message waits until even the slow one would be done.
	 */
	if (--acks->unanswered)
		loop_timer_start(
			acks->loop, &acks->timer,
			MIN(clock_now_ns() - acks->first_shown_ns, scaled(acks, PATIENCE_MAX_NS)) +
				scaled(acks, NS_PER_S),
			on_silence);
	else
		await_no_answer(acks);
	return is_current ? SMS_ACK_CURRENT : SMS_ACK_STALE;
}
