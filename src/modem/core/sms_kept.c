#include "modem/core/sms_kept.h"

#include <stdlib.h>
#include <time.h>

#include "base/hash.h"
#include "modem/codec/sms/sms.h"

#define RECENT_SECONDS (INT64_C(7) * 86400)

static bool is_tracked(struct modem_slot slot)
{
	return slot.storage == MODEM_STORAGE_SIM && slot.index < SMS_KEPT_SLOTS;
}

void sms_kept_note_new(struct sms_kept *kept, struct modem_slot slot)
{
	if (is_tracked(slot))
		kept->is_new[slot.index] = true;
}

/* An earlier program may have listed it, and died before it was taken. Then it is not old. */
static bool may_be_untaken(const struct modem *modem, const struct modem_pdu *pdu)
{
	struct sms sms;

	return modem_has_trait(modem, MODEM_LOOKING_MARKS_SMS) &&
	       sms_decode(pdu->bytes, pdu->length, &sms, NULL) == 0 &&
	       llabs(sms_time_seconds(&sms.time) - time(NULL)) < RECENT_SECONDS;
}

/* Without the service centre, which a modem may fill in. */
static uint32_t hash_of(const struct modem_pdu *pdu)
{
	size_t first = MIN(1u + pdu->bytes[0], pdu->length);

	return hash_text((const char *)pdu->bytes + first, pdu->length - first) ?: 1;
}

void sms_kept_learn(struct sms_kept *kept, struct modem_request *request)
{
	struct modem_slot *listed = request->out.slots.items, *slot = &request->in.slot;

	if (request->error)
		return;
	if (request->kind == MODEM_GET_SIM && request->out.sim.state == MODEM_SIM_ABSENT)
		*kept = (struct sms_kept){ 0 };
	if (request->kind == MODEM_READ_SMS && slot->kept && is_tracked(*slot))
		slot->kept = kept->is_old[slot->index] =
			!may_be_untaken(request->modem, &request->out.pdu);
	if (request->kind == MODEM_READ_SMS && is_tracked(*slot))
		slot->kept |= kept->written[slot->index] == hash_of(&request->out.pdu);
	if (request->kind == MODEM_WRITE_SMS && (size_t)request->out.number < SMS_KEPT_SLOTS)
		kept->written[request->out.number] = hash_of(&request->in.sms.pdu);
	if (request->kind == MODEM_DELETE_SMS && is_tracked(*slot)) {
		kept->is_new[slot->index] = kept->is_old[slot->index] = false;
		kept->written[slot->index] = 0;
	}
	for (size_t i = 0; request->kind == MODEM_LIST_SMS && i < request->out.slots.count; i++) {
		if (!listed[i].kept)
			sms_kept_note_new(kept, listed[i]);
		else if (is_tracked(listed[i]))
			listed[i].kept = !kept->is_new[listed[i].index];
	}
}

bool sms_kept_needs_reading(const struct sms_kept *kept, const struct modem *modem,
			    struct modem_slot slot)
{
	return !slot.kept || (modem_has_trait(modem, MODEM_LOOKING_MARKS_SMS) && is_tracked(slot) &&
			      !kept->is_old[slot.index]);
}
