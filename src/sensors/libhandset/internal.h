/* What libhandset's own files share. */
#pragma once

#include <sys/uio.h>

#include "base/loop.h"
#include "sensors/libhandset/protocol.h"

/* A subscription or a direct report, remembered so that it can be made again. */
#define RECONNECT_FIRST_NS (20 * NS_PER_MS)
#define RECONNECT_LONGEST_NS (2 * NS_PER_S)

struct wish {
	struct request request;
	bool waiting; /* for its sensor to appear in a restarted service */
	bool fired;   /* a one-shot subscription that has ended */
	bool one_shot;
	unsigned int flushes;	   /* asked for, and not yet answered */
	unsigned int lost_flushes; /* those that we answer ourselves, as the service went away */
};

struct ring {
	struct handset_event *events;
	size_t capacity;
};

struct handset {
	char *path;
	struct loop *loop; /* never dispatched: it only makes one descriptor out of the next two */
	struct loop_io events;
	struct loop_timer alarm;

	int control; /* -1 while the service is away */
	int64_t retry_at_ns;
	unsigned int failures; /* to connect again */
	bool owes_disconnected, owes_reconnected;
	uint32_t unacknowledged;

	struct wish *wishes;
	size_t wish_count;
	struct ring rings[PROTOCOL_MAX_CHANNELS];
	struct handset_sensor *sensors;

	size_t next, count; /* of `packet`, what has yet to be read */
	struct handset_event packet[PROTOCOL_MAX_EVENTS];
};

/* A request, and where its answer goes. */
struct handset_exchange {
	struct request request;
	struct iovec payload, answer; /* the answer's length comes back changed */
	int *fd;		      /* if it gives a descriptor */
};

/* link.c */
int link_connect(struct handset *handset);
void link_disconnect(struct handset *handset);
int link_exchange(struct handset *handset, struct handset_exchange *exchange);

/* restore.c. A call reconnects first if it must. */
int handset_reconnect(struct handset *handset);
int handset_call(struct handset *handset, struct handset_exchange *exchange);
void handset_update_alarm(struct handset *handset);
void wishes_restore(struct handset *handset);
struct wish *wish_find(struct handset *handset, uint32_t channel, int32_t sensor);
struct wish *wish_with_lost_flush(struct handset *handset);
int wish_make(struct handset *handset, struct request request);
void wish_withdraw(struct handset *handset, struct request request);

/* direct.c */
int ring_attach(struct handset *handset, uint32_t channel);
void ring_detach(struct ring *ring);

static inline int handset_request(struct handset *handset, struct request request)
{
	return handset_call(handset, &(struct handset_exchange){ request });
}
