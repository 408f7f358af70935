#include <errno.h>

#include "sim/modem/core/baseband.h"

size_t storage_capacity(enum sim_storage storage)
{
	return storage == STORAGE_DEVICE ? STORAGE_SLOTS_MAX : STORAGE_SIM_SLOTS;
}

struct sim_slot *storage_slot(struct messages *messages, enum sim_storage storage, size_t index)
{
	if (index >= storage_capacity(storage) || !messages->slots[storage][index].message.length)
		return NULL;
	return &messages->slots[storage][index];
}

size_t storage_used(const struct messages *messages, enum sim_storage storage)
{
	size_t used = 0;

	for (size_t i = 0; i < storage_capacity(storage); i++)
		used += messages->slots[storage][i].message.length != 0;
	return used;
}

int storage_add(struct messages *messages, enum sim_storage storage, const struct sim_slot *slot)
{
	for (size_t i = 0; i < storage_capacity(storage); i++) {
		if (!storage_slot(messages, storage, i)) {
			messages->slots[storage][i] = *slot;
			messages_set_fate(messages, slot->message.id, FATE_STORED);
			return (int)i;
		}
	}
	return -ENOSPC;
}

enum outcome storage_write(struct baseband *baseband, enum sim_storage storage,
			   enum slot_status status, const uint8_t *pdu, size_t length, int *index)
{
	struct sim_slot slot = { status, .message.length = length };

	if (status > SLOT_SENT || length < 2 || length > SMS_PDU_MAX || pdu[0] + 1u >= length)
		return REFUSED_INVALID;
	if (storage == STORAGE_SIM && card_state(&baseband->card) != DONE)
		return card_state(&baseband->card);
	memcpy(slot.message.pdu, pdu, length);
	*index = storage_add(&baseband->messages, storage, &slot);
	return *index < 0 ? REFUSED_FULL : DONE;
}

void storage_mark_read(struct sim_slot *slot)
{
	slot->seen = true;
	if (slot->status == SLOT_UNREAD)
		slot->status = SLOT_READ;
}

void storage_delete(struct baseband *baseband, struct sim_slot *slot)
{
	messages_set_fate(&baseband->messages, slot->message.id,
			  slot->seen ? FATE_DELETED : FATE_DELETED_UNREAD);
	slot->message.length = 0;
	messages_deliver(baseband);
}
