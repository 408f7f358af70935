/*
 * The rule that no SMS is lost. One thing happens at a time: list, read, offer, or remove.
 *
 * A slot is deleted only straight after a read has shown that it holds the very message that the
 * client took. So a delete that timed out, a restart or another SIM cannot cost a newer message.
 */
#include <stdlib.h>
#include <string.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "modem/core/internal.h"
#include "modem/core/resume.h"
#include "modem/core/sms_kept.h"

#define RETRY_MS 1000
#define RETRY_LONGEST_MS 512000
#define DIRECT_MAX 1024
#define UNHEARD_MAX 16
#define SHOWINGS_MAX 2
#define MORE_TO_SEND 0x04

struct message {
	struct list link;
	struct modem_pdu pdu;
	struct modem_slot slot;
	bool direct;   /* it is in no storage */
	bool awaited;  /* the network waits for a verdict, and sends it again without one */
	bool orphaned; /* it was awaited by a modem that has gone */
	bool refused, taken;
	unsigned int deletions; /* that the modem has confirmed, with no sign of a change since */
	uint64_t transaction;
};

struct modem_inbox {
	struct modem *modem;
	struct loop_task task;
	struct loop_timer retry_timer;
	struct resume_watch resume;
	unsigned int retries;

	struct modem_request step;
	bool stepping;

	bool list_wanted, listed;
	struct modem_slot slots[MODEM_SLOTS_MAX];
	size_t slot_count;
	struct list direct;
	size_t direct_count;

	struct message stored;
	struct message *offered, *judged;
	bool offer_due, offer_seen;
	struct modem_request *answer; /* completes when the message is removed */
	bool answer_due, delete_due;
	bool told_full,
		room_due; /* a network that was told so sends nothing until it hears of room */

	/* Taken, but not seen to be gone: at most one for each slot. */
	struct list taken;
	/* Taken, but the network did not hear that, and will send them again. */
	struct modem_pdu unheard[UNHEARD_MAX];
	size_t next_unheard;
	struct sms_kept kept;
};

static void advance(struct loop_task *task);

static void wake(struct modem_inbox *inbox)
{
	loop_task_queue(inbox->modem->loop, &inbox->task, advance);
}

void modem_sms_check(struct modem *modem)
{
	modem->inbox->list_wanted = modem->config.receive_sms;
	wake(modem->inbox);
}

static void retry(struct loop_timer *timer)
{
	struct modem_inbox *inbox = container_of(timer, struct modem_inbox, retry_timer);
	struct message *message;

	list_for_each(message, &inbox->direct, link)
		message->refused = false;
	modem_sms_check(inbox->modem);
}

static void retry_later(struct modem_inbox *inbox)
{
	struct loop_timer *timer = &inbox->retry_timer;
	int64_t pause_ms = backoff_pause(inbox->retries, RETRY_MS, RETRY_LONGEST_MS);
	int64_t deadline_ns = clock_now_ns() + modem_delay_ns(inbox->modem, pause_ms);

	if (loop_timer_active(timer) && timer->deadline_ns <= deadline_ns)
		return;
	loop_timer_start_at(inbox->modem->loop, timer, deadline_ns, retry);
	inbox->retries++;
}

static void begin(struct modem_inbox *inbox, enum modem_request_kind kind,
		  void (*done)(struct modem_request *step))
{
	inbox->stepping = true;
	inbox->step.kind = kind;
	inbox->step.done = done;
	modem_forward(inbox->modem, &inbox->step);
}

static struct modem_inbox *end(struct modem_request *step)
{
	struct modem_inbox *inbox = container_of(step, struct modem_inbox, step);

	inbox->stepping = false;
	wake(inbox);
	return inbox;
}

static bool same_slot(struct modem_slot a, struct modem_slot b)
{
	return a.storage == b.storage && a.index == b.index;
}

/* A repeat may differ in the service centre, and in saying that more messages wait. */
static bool same_pdu(const struct modem_pdu *a, const struct modem_pdu *b)
{
	size_t first_a = 1u + a->bytes[0], first_b = 1u + b->bytes[0];

	if (first_a >= a->length || first_b >= b->length)
		return a->length == b->length && memcmp(a->bytes, b->bytes, a->length) == 0;
	return a->length - first_a == b->length - first_b &&
	       !((a->bytes[first_a] ^ b->bytes[first_b]) & ~MORE_TO_SEND) &&
	       memcmp(a->bytes + first_a + 1, b->bytes + first_b + 1, a->length - first_a - 1) == 0;
}

static struct message *find_taken(struct modem_inbox *inbox, struct modem_slot slot)
{
	struct message *taken;

	list_for_each(taken, &inbox->taken, link) {
		if (same_slot(taken->slot, slot))
			return taken;
	}
	return NULL;
}

/* Without memory it is shown again, which loses nothing. */
static void remember_taken(struct modem_inbox *inbox, const struct message *message)
{
	struct message *taken = find_taken(inbox, message->slot);

	if (!taken && (taken = calloc(1, sizeof(*taken))))
		list_append(&inbox->taken, &taken->link);
	if (!taken)
		return;
	if (!same_pdu(&taken->pdu, &message->pdu))
		taken->deletions = 0;
	taken->pdu = message->pdu;
	taken->slot = message->slot;
	taken->taken = true;
}

/* What is there again after a deletion may be a second message of the same bytes, but only once. */
static bool was_taken(struct modem_inbox *inbox, const struct message *message)
{
	const struct message *taken = find_taken(inbox, message->slot);

	return taken && same_pdu(&taken->pdu, &message->pdu) &&
	       (taken->taken || taken->deletions >= SHOWINGS_MAX);
}

static void forget_deleted(struct modem_inbox *inbox, const struct modem_slot *listed, size_t count)
{
	struct message *taken;

	list_for_each_safe(taken, &inbox->taken, link) {
		bool stays = taken->taken;

		for (size_t i = 0; i < count; i++)
			stays |= same_slot(listed[i], taken->slot);
		if (stays)
			continue;
		list_remove(&taken->link);
		free(taken);
	}
}

static void remember_unheard(struct modem_inbox *inbox, const struct message *message)
{
	inbox->unheard[inbox->next_unheard++ % UNHEARD_MAX] = message->pdu;
}

static bool was_unheard(struct modem_inbox *inbox, const struct modem_pdu *pdu)
{
	for (size_t i = 0; i < UNHEARD_MAX; i++) {
		if (same_pdu(&inbox->unheard[i], pdu)) {
			inbox->unheard[i].length = 0;
			return true;
		}
	}
	return false;
}

void modem_inbox_note(struct modem_inbox *inbox, struct modem_request *request)
{
	sms_kept_learn(&inbox->kept, request);
}

static void deleted(struct modem_request *step)
{
	struct modem_inbox *inbox = end(step);
	struct message *taken = find_taken(inbox, step->in.slot);

	if (taken && !step->error)
		taken->taken = false;
	if (step->error || (taken && taken->deletions++ >= SHOWINGS_MAX)) {
		retry_later(inbox);
		return;
	}
	inbox->retries = 0;
	/* The list may have been cut short, or have missed a storage that was busy. */
	if (inbox->listed && !inbox->slot_count)
		inbox->list_wanted = true;
}

static void was_read(struct modem_request *step)
{
	struct modem_inbox *inbox = end(step);
	struct modem_slot slot = step->in.slot;

	if (step->error == MODEM_ERROR_NOT_FOUND && !inbox->listed) {
		/* Some modems announce the wrong storage. */
		inbox->list_wanted = true;
	} else if (step->error) {
		if (step->error == MODEM_ERROR_FAILED && !inbox->retries)
			modem_tell(inbox->modem,
				   &(struct modem_event){ MODEM_EVENT_SMS_STORED, .slot = slot });
		retry_later(inbox);
	} else if (!slot.kept) {
		inbox->stored = (struct message){ .pdu = step->out.pdu, .slot = slot };
		/* An AT modem that has missed a verdict puts the network's repeat into storage. */
		if (was_unheard(inbox, &inbox->stored.pdu))
			remember_taken(inbox, &inbox->stored);
		inbox->delete_due = was_taken(inbox, &inbox->stored);
		inbox->offer_due = !inbox->delete_due;
		inbox->offered = inbox->offer_due ? &inbox->stored : NULL;
	}
}

static void add_slot(struct modem_inbox *inbox, struct modem_slot slot)
{
	for (size_t i = 0; i < inbox->slot_count; i++) {
		if (!same_slot(inbox->slots[i], slot))
			continue;
		inbox->slots[i].kept &= slot.kept;
		return;
	}
	if (inbox->slot_count < MODEM_SLOTS_MAX)
		inbox->slots[inbox->slot_count++] = slot;
	else
		inbox->list_wanted = true;
}

/* The change that ends such a failure starts another look, so no timer has to. */
static bool lasts(const struct modem *modem, enum modem_error error)
{
	if (error == MODEM_ERROR_FAILED && modem_has_trait(modem, MODEM_VAGUE_SIM_ERRORS))
		return modem->sim_state != MODEM_UNKNOWN && modem->sim_state != MODEM_SIM_READY;
	return error == MODEM_ERROR_NO_SIM || error == MODEM_ERROR_NEEDS_PIN ||
	       error == MODEM_ERROR_NEEDS_PUK || error == MODEM_ERROR_UNAVAILABLE ||
	       error == MODEM_ERROR_UNSUPPORTED;
}

static void was_listed(struct modem_request *step)
{
	struct modem_inbox *inbox = end(step);

	if (step->error) {
		if (!lasts(inbox->modem, step->error))
			retry_later(inbox);
		return;
	}
	inbox->listed = true;
	forget_deleted(inbox, step->out.slots.items, step->out.slots.count);
	for (size_t i = 0; i < step->out.slots.count; i++) {
		if (sms_kept_needs_reading(&inbox->kept, inbox->modem, step->out.slots.items[i]))
			add_slot(inbox, step->out.slots.items[i]);
	}
	if (!inbox->slot_count && !inbox->direct_count)
		inbox->retries = 0;
}

static void drop_direct(struct modem_inbox *inbox, struct message *message)
{
	list_remove(&message->link);
	inbox->direct_count--;
	free(message);
}

/* A refused message is let go only once the network is known to have it back. */
static void verdict_sent(struct modem_request *step)
{
	struct modem_inbox *inbox = end(step);
	struct message *message = inbox->judged;

	inbox->told_full |= step->in.acknowledge.memory_full;
	/* A copy has come meanwhile, and wants a verdict of its own. */
	if (message->awaited)
		return;
	if (message->taken && step->error)
		remember_unheard(inbox, message);
	if (message->taken || !step->error)
		drop_direct(inbox, message);
	else
		retry_later(inbox);
}

/* Without an answer of the client's, the verdict is what it said of an earlier copy. */
static void send_verdict(struct modem_inbox *inbox, struct message *message,
			 const struct modem_request *answer)
{
	if (answer)
		inbox->step.in.acknowledge = answer->in.acknowledge;
	else
		inbox->step.in.acknowledge =
			(__typeof__(answer->in.acknowledge)){ .taken = message->taken };
	message->awaited = false;
	message->taken = inbox->step.in.acknowledge.taken;
	message->refused = modem_takes_direct_sms(inbox->modem);
	inbox->judged = message;
	inbox->step.in.acknowledge.transaction = message->transaction;
	begin(inbox, MODEM_ACKNOWLEDGE_SMS, verdict_sent);
}

static void act_on_answer(struct modem_inbox *inbox)
{
	struct message *message = inbox->offered;
	bool taken = inbox->answer->in.acknowledge.taken;

	inbox->answer_due = inbox->offer_due = inbox->offer_seen = false;
	inbox->offered = NULL;

	if (message->awaited) {
		send_verdict(inbox, message, inbox->answer);
	} else if (taken && message->direct) {
		if (message->orphaned)
			remember_unheard(inbox, message);
		drop_direct(inbox, message);
	} else if (taken) {
		remember_taken(inbox, message);
		inbox->step.in.slot = message->slot;
		begin(inbox, MODEM_READ_SMS, was_read);
	} else {
		message->refused = true;
		retry_later(inbox);
	}
}

static void offer(struct modem_inbox *inbox)
{
	const struct modem_pdu *pdu = &inbox->offered->pdu;
	struct modem_event event = { MODEM_EVENT_SMS, .sms.pdu = *pdu,
				     .sms.awaited = inbox->offered->awaited };
	size_t first = 1u + pdu->bytes[0];

	event.sms.status_report = first < pdu->length && (pdu->bytes[first] & 3) == 2;
	inbox->offer_due = false;
	inbox->offer_seen = true;
	modem_tell(inbox->modem, &event);
}

static void room_announced(struct modem_request *step)
{
	end(step)->told_full = step->error;
}

/* Direct messages go first, since the network waits only some seconds for their verdict. */
static void choose_next(struct modem_inbox *inbox)
{
	struct message *message;

	list_for_each(message, &inbox->direct, link) {
		if (message->refused)
			continue;
		if (message->taken || (message->awaited && !modem_takes_direct_sms(inbox->modem))) {
			send_verdict(inbox, message, NULL);
		} else {
			inbox->offered = message;
			offer(inbox);
		}
		return;
	}
	if (inbox->room_due) {
		inbox->room_due = false;
		begin(inbox, MODEM_ANNOUNCE_SMS_ROOM, room_announced);
	} else if (inbox->slot_count) {
		inbox->step.in.slot = inbox->slots[0];
		memmove(inbox->slots, inbox->slots + 1,
			--inbox->slot_count * sizeof(*inbox->slots));
		begin(inbox, MODEM_READ_SMS, was_read);
	} else if (inbox->list_wanted) {
		inbox->list_wanted = false;
		begin(inbox, MODEM_LIST_SMS, was_listed);
	} else {
		inbox->listed = false;
	}
}

static void complete_answer(struct modem_inbox *inbox)
{
	if (!inbox->answer)
		return;
	modem_complete(take_pointer(inbox->answer), MODEM_OK);
	modem_finish_all(inbox->modem);
}

static void advance(struct loop_task *task)
{
	struct modem_inbox *inbox = container_of(task, struct modem_inbox, task);

	if (inbox->answer_due)
		act_on_answer(inbox);
	if (inbox->delete_due) {
		inbox->delete_due = false;
		begin(inbox, MODEM_DELETE_SMS, deleted);
	}
	if (inbox->stepping)
		return;
	complete_answer(inbox);
	if (inbox->modem->phase != MODEM_PHASE_UP)
		return;
	if (inbox->offer_due)
		offer(inbox);
	else if (!inbox->offered)
		choose_next(inbox);
}

void modem_inbox_answer(struct modem_inbox *inbox, struct modem_request *request)
{
	if (!inbox->offer_seen || inbox->answer) {
		modem_fail(request, MODEM_ERROR_NOT_FOUND, "no message is on offer");
		return;
	}
	inbox->answer = request;
	inbox->answer_due = true;
	wake(inbox);
}

void modem_inbox_modem_lost(struct modem_inbox *inbox)
{
	struct message *message;

	list_for_each(message, &inbox->direct, link) {
		message->orphaned |= message->awaited;
		message->awaited = false;
	}
	inbox->slot_count = 0;
	inbox->retries = 0;
	inbox->delete_due = false;
	if (inbox->modem->phase == MODEM_PHASE_CLOSING)
		complete_answer(inbox);
}

void modem_offer_sms_again(struct modem *modem)
{
	struct modem_inbox *inbox = modem->inbox;

	inbox->offer_due = inbox->offered;
	inbox->room_due = inbox->told_full;
	inbox->retries = 0;
	retry(&inbox->retry_timer);
}

void modem_sms_stored(struct modem *modem, struct modem_slot slot)
{
	struct message *taken = find_taken(modem->inbox, slot);

	if (taken)
		taken->deletions = 0;
	sms_kept_note_new(&modem->inbox->kept, slot);
	if (!modem->config.receive_sms) {
		modem_emit(modem, &(struct modem_event){ MODEM_EVENT_SMS_STORED, .slot = slot });
		return;
	}
	add_slot(modem->inbox, slot);
	wake(modem->inbox);
}

bool modem_takes_direct_sms(const struct modem *modem)
{
	return modem->config.receive_sms || modem->config.receive_direct_sms;
}

static struct message *find_copy(struct modem_inbox *inbox, const struct modem_pdu *pdu)
{
	struct message *message;

	list_for_each(message, &inbox->direct, link) {
		if (same_pdu(&message->pdu, pdu))
			return message;
	}
	return NULL;
}

/* A copy takes the place of the message that waits: only its transaction is still open. */
void modem_sms_arrived(struct modem *modem, const struct modem_pdu *pdu, bool awaits,
		       uint64_t transaction)
{
	struct modem_inbox *inbox = modem->inbox;
	struct message *message = find_copy(inbox, pdu);

	if (!message && inbox->direct_count < DIRECT_MAX && (message = malloc(sizeof(*message)))) {
		*message = (struct message){ .pdu = *pdu,
					     .direct = true,
					     .taken = awaits && was_unheard(inbox, pdu) };
		list_append(&inbox->direct, &message->link);
		inbox->direct_count++;
	}
	if (!message) {
		log_limited("no room for a message from the modem: %d wait for the client",
			    DIRECT_MAX);
		return;
	}
	message->awaited = awaits;
	message->transaction = transaction;
	message->refused = false;
	wake(inbox);
}

static void resumed(struct resume_watch *watch)
{
	struct modem *modem = container_of(watch, struct modem_inbox, resume)->modem;

	modem_sms_check(modem);
	modem_refresh(modem, MODEM_TOPIC_CALLS);
}

struct modem_inbox *modem_inbox_new(struct modem *modem)
{
	struct modem_inbox *inbox = calloc(1, sizeof(*inbox));

	if (!inbox)
		return NULL;
	inbox->modem = modem;
	list_init(&inbox->direct);
	list_init(&inbox->taken);

	int result = resume_watch_start(modem->loop, &inbox->resume, resumed);

	if (result < 0)
		log_warning("cannot watch for resume from suspend: %s", strerror(-result));
	return inbox;
}

void modem_inbox_free(struct modem_inbox *inbox)
{
	struct message *message;

	if (!inbox)
		return;
	list_for_each_safe(message, &inbox->direct, link)
		free(message);
	list_for_each_safe(message, &inbox->taken, link)
		free(message);
	loop_task_cancel(&inbox->task);
	loop_timer_stop(&inbox->retry_timer);
	loop_io_close(&inbox->resume.io);
	free(inbox);
}
