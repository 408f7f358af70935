/*
 * Requests and their replies: the greeting, authentication, and getting back in step after a stale,
 * late or damaged reply. Errors are negative errno values, which laf_explain puts into words.
 */
#pragma once

#include "laf/codec/frame.h"
#include "laf/codec/hdlc.h"
#include "laf/link/link.h"

struct laf_session;

struct laf_session_options {
	int64_t timeout_ns;	/* for one reply; slow commands get four times as long */
	bool allow_missing_crc; /* take replies whose CRC field is zero */
};

/* Takes the link over, also when it fails, and greets the phone. Logs the cause of a failure. */
int laf_session_open(struct laf_link *link, const struct laf_session_options *options,
		     struct laf_session **out);
void laf_session_close(struct laf_session *session);

uint32_t laf_session_version(const struct laf_session *session);

/*
 * Sends a request, authenticating as the phone requires. The reply's body lasts until the next
 * request. -EREMOTEIO stands for a FAIL reply, and -EPERM for an EXEC that was refused.
 */
int laf_request(struct laf_session *session, const struct laf_frame *request,
		struct laf_frame *reply);

/* The same with up to three attempts, for a request that does no harm when it arrives twice. */
int laf_request_retrying(struct laf_session *session, const struct laf_frame *request,
			 struct laf_frame *reply);

/* Sends an HDLC packet and returns the length of the reply's payload. */
ssize_t laf_request_hdlc(struct laf_session *session, const uint8_t *payload, size_t length,
			 uint8_t reply[static HDLC_PACKET_MAX]);

/* The code of the last FAIL reply. */
uint32_t laf_session_failure(const struct laf_session *session);

/* Whether the last request went unanswered, so that tidying up would only mean more waiting. */
bool laf_session_lost(const struct laf_session *session);

/* The cause of the last request's error, for a message. */
const char *laf_explain(struct laf_session *session, int error);
