/* The real model and drivers on a port that is only memory. Time stands still unless hurried. */
#pragma once

#include "modem/modem.h"

#define RIG_EVENT_KINDS MODEM_EVENT_KINDS

struct rig_request {
	struct modem_request request;
	unsigned int completions;
};

extern struct rig {
	struct loop *loop;
	struct modem *modem;
	/* Called from rig_settle with each write of the driver, as a terminated copy. */
	void (*written)(const uint8_t *bytes, size_t length);
	unsigned int opens;
	unsigned int event_counts[RIG_EVENT_KINDS];
	struct modem_event last_events[RIG_EVENT_KINDS];
} rig;

void rig_open(struct modem_config config, void (*written)(const uint8_t *bytes, size_t length));
void rig_close(void);

/* Bytes from the modem. */
void rig_feed(const void *bytes, size_t length);

/* Runs until the driver has nothing more to say. */
void rig_settle(void);

/* While hurried, the timeouts and delays that start are a hundredth of the real ones. */
void rig_hurry(bool hurried);

/* Submits a request, whose arguments are filled in, and settles. */
void rig_submit(struct rig_request *request, enum modem_request_kind kind);

#define RIG_WAIT(condition)                                                                  \
	for (int64_t end_ns_ = clock_now_ns() + 60 * NS_PER_S; !(condition); rig_settle()) { \
		if (clock_now_ns() > end_ns_)                                                \
			fail_msg("gave up waiting for %s", #condition);                      \
		loop_dispatch(rig.loop, 5);                                                  \
	}
