/*
 * Short messages. The service centre offers them one at a time, and keeps each until the modem has
 * stored it or its client has acknowledged it. A ledger records what became of every one.
 */
#pragma once

#include "base/loop.h"
#include "modem/codec/sms/concat.h"
#include "sim/modem/core/outcome.h"

#define STORAGE_SLOTS_MAX 50
#define STORAGE_SIM_SLOTS 20
#define MESSAGES_MAX 100000 /* each way, in one run */

enum sim_storage {
	STORAGE_SIM,
	STORAGE_DEVICE,
	STORAGE_REPORTS,
	SIM_STORAGES
};

/* Numbered as in 27.005. */
enum slot_status {
	SLOT_UNREAD,
	SLOT_READ,
	SLOT_UNSENT,
	SLOT_SENT,
};

enum fate {
	FATE_QUEUED,
	FATE_STORED,
	FATE_ACKNOWLEDGED,
	FATE_DELETED,
	FATE_DELETED_UNREAD,
	FATES
};

struct sim_message {
	uint32_t id; /* in the ledger, from 1 */
	bool report, for_card;
	size_t length; /* 0 in an empty slot */
	uint8_t pdu[SMS_PDU_MAX];
};

struct sim_slot {
	enum slot_status status;
	struct sim_message message;
	bool seen; /* the client has had its bytes */
};

struct sent_message {
	struct sms_address to;
	uint8_t reference; /* of its first part */
	char *text;
};

struct routing {
	bool messages_direct, reports_direct;
	bool client_acknowledges; /* or else the modem does, as it hands one over */
	enum sim_storage storage;
};

struct messages {
	struct routing routing;
	struct sim_slot slots[SIM_STORAGES][STORAGE_SLOTS_MAX];

	struct list queue;
	bool offered; /* the head of the queue awaits its acknowledgement */
	struct loop_timer timer;
	uint16_t concat_reference;

	uint32_t received, redelivered, fate_counts[FATES];
	uint8_t *fates;

	struct sms_joiner *joiner;
	uint32_t submitted, sent_count;
	struct sent_message *sent;
};

int messages_init(struct baseband *baseband);
void messages_free(struct baseband *baseband);
void messages_restart(struct baseband *baseband);

/* Lets the centre try now, unless it waits for something. */
void messages_deliver(struct baseband *baseband);

/*
 * Hand a message to the centre or, if `unannounced`, put it straight into storage. They return 0
 * or a negative errno; the parts have the latest ids.
 */
int messages_receive_pdu(struct baseband *baseband, const uint8_t *pdu, size_t length,
			 bool unannounced);
int messages_receive_text(struct baseband *baseband, const struct sms_address *from,
			  const char *text, bool unannounced);

enum outcome messages_acknowledge(struct baseband *baseband, bool taken);
enum outcome messages_submit(struct baseband *baseband, const uint8_t *pdu, size_t length,
			     uint8_t *reference);

/* Storage; indexes count from 0. storage_slot gives NULL for one that is empty or out of range. */
size_t storage_capacity(enum sim_storage storage);
size_t storage_used(const struct messages *messages, enum sim_storage storage);
struct sim_slot *storage_slot(struct messages *messages, enum sim_storage storage, size_t index);
int storage_add(struct messages *messages, enum sim_storage storage, const struct sim_slot *slot);
/* A message of the host's own, which is in no ledger. Gives its index. */
enum outcome storage_write(struct baseband *baseband, enum sim_storage storage,
			   enum slot_status status, const uint8_t *pdu, size_t length, int *index);
void storage_mark_read(struct sim_slot *slot);
void storage_delete(struct baseband *baseband, struct sim_slot *slot);

void messages_set_fate(struct messages *messages, uint32_t id, enum fate fate);
