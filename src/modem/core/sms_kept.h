/* Tells the messages that the user has saved on the SIM from those that only look read. */
#pragma once

#include "modem/modem.h"

#define SMS_KEPT_SLOTS 256

struct sms_kept {
	bool is_new[SMS_KEPT_SLOTS];	  /* it was announced, or seen unread */
	bool is_old[SMS_KEPT_SLOTS];	  /* by its time stamp, so it is not read again */
	uint32_t written[SMS_KEPT_SLOTS]; /* a hash of what the client has put there, or 0 */
};

void sms_kept_note_new(struct sms_kept *kept, struct modem_slot slot);

/* Takes any request that has completed, and corrects `kept` in the slots of a listing or a read. */
void sms_kept_learn(struct sms_kept *kept, struct modem_request *request);

/* It is new, or only its time stamp can tell. */
bool sms_kept_needs_reading(const struct sms_kept *kept, const struct modem *modem,
			    struct modem_slot slot);
