/* Who has claimed what. A claim belongs to a bus name, needs polkit's consent and ends with it. */
#pragma once

#include "sensors/frontends/dbus/bus.h"
#include "sensors/frontends/dbus/topic.h"

#define CLAIMS_MAX_PEERS 256
#define CLAIMS_MAX_WAITING 16 /* unanswered calls of one peer */

struct claims {
	/* Set by the owner: */
	struct bus *bus;
	void (*demand)(struct claims *claims, enum topic topic, bool wanted);
	/* Tells a peer the values, and returns false if the first reading is still to come. */
	bool (*greet)(struct claims *claims, enum topic topic, const char *peer);
	/* After the answer to its claim. */
	void (*remind)(struct claims *claims, enum topic topic, const char *peer);

	struct list peers;
	size_t peer_count, holders[TOPIC_COUNT];
};

void claims_init(struct claims *claims);

/* Forgets every peer. */
void claims_clear(struct claims *claims);

/* These two answer a method call, now or later, and return what its handler is to return. */
int claims_claim(struct claims *claims, enum topic topic, sd_bus_message *message,
		 sd_bus_error *error);
int claims_release(struct claims *claims, enum topic topic, sd_bus_message *message);

/* Answers the calls that waited for the first reading. */
void claims_answer(struct claims *claims, enum topic topic);

/* Fills in the names of those who hold the topic, and returns their number. */
size_t claims_holders(const struct claims *claims, enum topic topic,
		      const char *names[static CLAIMS_MAX_PEERS]);
