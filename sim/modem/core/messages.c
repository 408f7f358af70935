#include <errno.h>

#include "base/cleanup.h"
#include "sim/modem/core/baseband.h"
#include "sim/modem/core/files.h"

#define SENT_BATCH 256
#define CLASS_CARD 2
#define STATUS_DELIVERED 0x00
#define STATUS_EXPIRED 0x46

struct queued {
	struct list link;
	struct sim_message message;
};

void messages_set_fate(struct messages *messages, uint32_t id, enum fate fate)
{
	if (!id)
		return;
	messages->fate_counts[messages->fates[id - 1]]--;
	messages->fates[id - 1] = (uint8_t)fate;
	messages->fate_counts[fate]++;
}

static void record_sent(const struct sms_joined *joined, void *context)
{
	struct messages *messages = context;
	struct sent_message *sent = messages->sent;

	if (messages->sent_count % SENT_BATCH == 0)
		sent = reallocarray(sent, messages->sent_count + SENT_BATCH, sizeof(*sent));
	if (!sent)
		return;
	sent[messages->sent_count++] =
		(struct sent_message){ joined->first->address, joined->first->reference,
				       strdup(joined->text) };
	messages->sent = sent;
}

int messages_init(struct baseband *baseband)
{
	struct messages *messages = &baseband->messages;

	list_init(&messages->queue);
	messages->fates = calloc(MESSAGES_MAX, sizeof(*messages->fates));
	messages->joiner = sms_joiner_new(record_sent, messages);
	return messages->fates && messages->joiner ? 0 : -ENOMEM;
}

void messages_free(struct baseband *baseband)
{
	struct messages *messages = &baseband->messages;
	struct queued *queued;

	loop_timer_stop(&messages->timer);
	list_for_each_safe(queued, &messages->queue, link)
		free(queued);
	for (size_t i = 0; i < messages->sent_count; i++)
		free(messages->sent[i].text);
	free(messages->sent);
	free(messages->fates);
	sms_joiner_free(messages->joiner);
}

static void offer_next(struct loop_timer *timer);

static void take_back(struct baseband *baseband)
{
	baseband->messages.offered = false;
	baseband->messages.redelivered++;
	baseband_wait(baseband, &baseband->messages.timer, DELAY_REDELIVER, offer_next);
}

static void give_up_waiting(struct loop_timer *timer)
{
	struct baseband *baseband = container_of(timer, struct baseband, messages.timer);

	take_back(baseband);
	baseband_emit(baseband, EVENT_UNACKNOWLEDGED);
}

static void dequeue(struct baseband *baseband, struct queued *queued)
{
	list_remove(&queued->link);
	free(queued);
	baseband->messages.offered = false;
	loop_timer_stop(&baseband->messages.timer);
	messages_deliver(baseband);
}

static enum sim_storage storage_for(const struct baseband *baseband,
				    const struct sim_message *message)
{
	if (message->report && !baseband->hardware.no_report_storage)
		return STORAGE_REPORTS;
	return message->for_card ? STORAGE_SIM : baseband->messages.routing.storage;
}

/* With storage full, the centre waits until a deletion or a new route tells it to try again. */
static void store(struct baseband *baseband, struct queued *queued)
{
	struct sim_slot slot = { SLOT_UNREAD, queued->message };
	enum sim_storage storage = storage_for(baseband, &slot.message);
	int index = storage_add(&baseband->messages, storage, &slot);

	if (index < 0) {
		baseband_emit(baseband, EVENT_STORAGE_FULL);
		return;
	}
	dequeue(baseband, queued);
	baseband_emit(baseband, EVENT_STORED,
		      .stored = { storage, (size_t)index, slot.message.report });
}

static void offer_next(struct loop_timer *timer)
{
	struct baseband *baseband = container_of(timer, struct baseband, messages.timer);
	struct messages *messages = &baseband->messages;
	struct queued *queued = list_first(&messages->queue, struct queued, link);
	const struct routing *routing = &messages->routing;

	if (!queued || !baseband->network.serving)
		return;
	if (queued->message.for_card ||
	    !(queued->message.report ? routing->reports_direct : routing->messages_direct)) {
		store(baseband, queued);
		return;
	}
	messages->offered = true;
	baseband_wait(baseband, timer, DELAY_ACKNOWLEDGE, give_up_waiting);
	baseband_emit(baseband, EVENT_MESSAGE, .message = &queued->message);
	if (!routing->client_acknowledges)
		messages_acknowledge(baseband, true);
}

void messages_deliver(struct baseband *baseband)
{
	struct messages *messages = &baseband->messages;

	if (!loop_timer_active(&messages->timer) && !list_empty(&messages->queue))
		loop_timer_start(baseband->loop, &messages->timer, 0, offer_next);
}

void messages_restart(struct baseband *baseband)
{
	baseband->messages.routing = (struct routing){ 0 };
	if (baseband->messages.offered)
		take_back(baseband);
}

enum outcome messages_acknowledge(struct baseband *baseband, bool taken)
{
	struct messages *messages = &baseband->messages;
	struct queued *queued = container_of(messages->queue.next, struct queued, link);

	if (!messages->offered)
		return REFUSED_NOTHING_TO_ACKNOWLEDGE;
	if (!taken || !baseband->network.serving) {
		take_back(baseband);
		return network_service(baseband);
	}
	messages_set_fate(messages, queued->message.id, FATE_ACKNOWLEDGED);
	dequeue(baseband, queued);
	return DONE;
}

int messages_receive_pdu(struct baseband *baseband, const uint8_t *pdu, size_t length,
			 bool unannounced)
{
	struct messages *messages = &baseband->messages;
	struct sim_message message = { .id = messages->received + 1, .length = length };
	enum sim_storage storage;
	struct sms sms;

	if (length < 2 || length > SMS_PDU_MAX || pdu[0] + 1u >= length)
		return -EINVAL;
	if (messages->received == MESSAGES_MAX)
		return -ENOSPC;
	memcpy(message.pdu, pdu, length);
	if (!sms_decode(pdu, length, &sms, NULL)) {
		message.report = sms.type == SMS_STATUS_REPORT;
		message.for_card = sms_class(&sms) == CLASS_CARD;
	}
	storage = storage_for(baseband, &message);
	if (unannounced && storage_used(messages, storage) == storage_capacity(storage))
		return -ENOSPC;

	struct queued *queued = unannounced ? NULL : malloc(sizeof(*queued));

	if (!queued && !unannounced)
		return -ENOMEM;
	messages->received++;
	messages->fate_counts[FATE_QUEUED]++;
	if (unannounced) {
		storage_add(messages, storage, &(struct sim_slot){ SLOT_UNREAD, message });
		return 0;
	}
	queued->message = message;
	list_append(&messages->queue, &queued->link);
	messages_deliver(baseband);
	return 0;
}

static int receive(struct baseband *baseband, struct sms *sms, bool unannounced)
{
	struct tm now = network_get_time(&baseband->network, true);
	uint8_t pdu[SMS_PDU_MAX];

	sms->centre = baseband->card.centre;
	sms->time = sms->discharge = (struct sms_time){
		.year = (uint16_t)(now.tm_year + 1900),
		.month = (uint8_t)(now.tm_mon + 1),
		.day = (uint8_t)now.tm_mday,
		.hour = (uint8_t)now.tm_hour,
		.minute = (uint8_t)now.tm_min,
		.second = (uint8_t)now.tm_sec,
		.zone_quarters = (int8_t)baseband->network.zone_quarters,
	};

	ssize_t length = sms_encode(sms, pdu);

	return length < 0 ? (int)length
			  : messages_receive_pdu(baseband, pdu, (size_t)length, unannounced);
}

int messages_receive_text(struct baseband *baseband, const struct sms_address *from,
			  const char *text, bool unannounced)
{
	struct sms model = { .address = *from };
	autofree struct sms *parts = NULL;

	model.concat.reference = ++baseband->messages.concat_reference;

	int count = sms_split_text(&model, text, &parts), error = MIN(count, 0);

	for (int i = 0; i < count && !error; i++)
		error = receive(baseband, &parts[i], unannounced);
	return error;
}

static enum outcome may_submit(struct baseband *baseband, const char *number)
{
	if (!baseband->network.serving)
		return network_service(baseband);
	if (!files_allow_number(&baseband->card, number))
		return REFUSED_FIXED_DIALLING;
	if (number_ends_with(number, NUMBER_UNASSIGNED))
		return REFUSED_UNASSIGNED;
	if (number_ends_with(number, NUMBER_BUSY) || baseband->messages.submitted == MESSAGES_MAX)
		return REFUSED_CONGESTION;
	return DONE;
}

enum outcome messages_submit(struct baseband *baseband, const uint8_t *pdu, size_t length,
			     uint8_t *reference)
{
	struct messages *messages = &baseband->messages;
	struct sms sms;

	if (sms_decode(pdu, length, &sms, NULL) < 0 || sms.type != SMS_SUBMIT)
		return REFUSED_INVALID;

	enum outcome outcome = may_submit(baseband, sms.address.text);
	struct sms report = { SMS_STATUS_REPORT, .address = sms.address };

	if (outcome != DONE)
		return outcome;
	*reference = report.reference = sms.reference = (uint8_t)++messages->submitted;
	sms_joiner_add(messages->joiner, &sms);
	if (!strcmp(sms.address.text, CARD_OWN_NUMBER)) {
		sms.type = SMS_DELIVER;
		receive(baseband, &sms, false);
	}
	if (sms.wants_report) {
		bool absent = number_ends_with(sms.address.text, NUMBER_ABSENT);

		report.status = absent ? STATUS_EXPIRED : STATUS_DELIVERED;
		receive(baseband, &report, false);
	}
	return DONE;
}
