/*
 * The service's socket protocol, as docs/api.md describes it. Messages are SOCK_SEQPACKET packets
 * in the machine's byte order, laid out alike for 32 and 64 bits. Events travel on a socket of
 * their own, which the answer to the greeting carries, so a reply never waits behind unread
 * samples.
 */
#pragma once

#include "base/macro.h"
#include "handset/handset.h"

#define PROTOCOL_VERSION 1
#define PROTOCOL_DEFAULT_PATH "/run/handset/sensors"

#define PROTOCOL_MAX_EVENTS 256 /* in one packet */
#define PROTOCOL_MAX_CHANNELS 8 /* numbered from 1 by the client */
#define PROTOCOL_MAX_RING_EVENTS 65536
#define PROTOCOL_MAX_NAME 31
#define PROTOCOL_DUMP_PIECE 32768

enum request_kind {
	REQUEST_HELLO =
		1, /* value: the client's version; payload: its name. Gives the event socket */
	REQUEST_LIST = 2,      /* gives the count, and a struct handset_sensor for each */
	REQUEST_SUBSCRIBE = 3, /* gives the reporting mode, or 0 for a sensor that is away */
	REQUEST_UNSUBSCRIBE = 4,
	REQUEST_FLUSH = 5,
	REQUEST_ACKNOWLEDGE = 6, /* value: wake-up events handled. The only one without a reply */
	REQUEST_DIRECT_OPEN = 7, /* value: the capacity in events. Gives a sealed memfd */
	REQUEST_DIRECT_CONFIGURE = 8,
	REQUEST_DIRECT_CLOSE = 9,
	REQUEST_DUMP = 10, /* value: an offset, 0 for a new dump. Gives text, and none at its end */
	REQUEST_PRIVACY = 11,	/* value: 0 off, 1 on, 2 unchanged. Gives the state */
	REQUEST_INJECTION = 12, /* value: 0 off, 1 on until this connection ends */
	REQUEST_INJECT = 13,	/* payload: events */
};

#define PRIVACY_UNCHANGED 2

struct request {
	uint32_t kind;
	int32_t sensor;
	int64_t period_ns, latency_ns;
	uint32_t channel;
	uint32_t value;
};

struct reply {
	int32_t result;	  /* a negative errno, or what the request gives */
	uint32_t version; /* the service's */
};

_Static_assert(sizeof(struct request) == 32, "part of the protocol");
_Static_assert(sizeof(struct handset_event) == 104, "part of the protocol");
_Static_assert(sizeof(struct handset_sensor) == 328, "part of the protocol");
