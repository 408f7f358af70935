/* The requests and events that the daemon can carry, and the form of each one's payload. */
#pragma once

#include "modem/rild/payload.h"

struct ril_message {
	const char *name;
	payload_read_fn *read; /* NULL for an event */
	payload_write_fn *write;
	bool urgent; /* an event that the phone must stay awake for */
};

/* NULL for a number that is not in the tables. */
const struct ril_message *ril_request_find(int number);
const struct ril_message *ril_event_find(int number);
