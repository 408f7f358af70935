/* The HDLC packets that share the link with LAF frames. */
#pragma once

#include <sys/types.h>

#include "base/macro.h"

#define HDLC_FLAG 0x7E
#define HDLC_REQUEST_MAX 31 /* encoded */
#define HDLC_PACKET_MAX 4096

#define HDLC_WEBDLOAD 0xEF
#define HDLC_TESTMODE 0xFA

struct hdlc_query {
	const char *name;
	uint8_t payload[4];
};

extern const struct hdlc_query hdlc_queries[];
extern const size_t hdlc_query_count;

/* The known query with this payload, or NULL. */
const struct hdlc_query *hdlc_query_find(const uint8_t *payload, size_t length);

/* Adds the CRC, the escapes and the closing flag. Returns the length or -EMSGSIZE. */
ssize_t hdlc_encode(const uint8_t *payload, size_t length, uint8_t *out, size_t capacity);

/* Returns the length of the payload, or -EBADMSG and a cause. Opening flags are passed over. */
ssize_t hdlc_decode(const uint8_t *packet, size_t length, uint8_t out[static HDLC_PACKET_MAX],
		    const char **cause);
