/* What the network keeps for the subscriber's voice calls: forwarding, barring and waiting. */
#pragma once

#include "sim/modem/core/calls.h"

/* These two are numbered as in 27.007. */
enum forward_reason {
	FORWARD_ALWAYS,
	FORWARD_BUSY,
	FORWARD_NO_REPLY,
	FORWARD_UNREACHABLE,
	FORWARD_ALL,
	FORWARD_ALL_CONDITIONAL,
};

enum forward_action {
	FORWARD_DISABLE,
	FORWARD_ENABLE,
	FORWARD_REGISTER = 3,
	FORWARD_ERASE,
};

/* The last three are groups, which can only be lifted. */
enum barring {
	BAR_OUTGOING,
	BAR_INTERNATIONAL,
	BAR_INTERNATIONAL_NOT_HOME,
	BAR_INCOMING,
	BAR_INCOMING_ROAMING,
	BAR_ALL,
	BAR_ALL_OUTGOING,
	BAR_ALL_INCOMING,
};

struct forwarding {
	bool active;
	int seconds;
	char number[NUMBER_SIZE];
};

struct services {
	struct forwarding forwardings[FORWARD_ALL];
	bool barred[BAR_ALL], waiting;
	char password[5];
	enum caller_id caller_id;
};

void services_init(struct services *services);

/* `number` and `seconds`, which may be 0, count only when registering. */
enum outcome services_forward(struct baseband *baseband, enum forward_reason reason,
			      enum forward_action action, const char *number, int seconds);
enum outcome services_bar(struct baseband *baseband, enum barring barring, bool on,
			  const char *password);
enum outcome services_change_password(struct baseband *baseband, const char *password,
				      const char *new_password);
bool services_bar_outgoing(const struct services *services, const char *number);
