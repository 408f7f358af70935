/*
 * Answers the calls of ISensors, from several threads. The interface has room for one client: the
 * process that polls or, until one does, the first that switches a sensor on.
 */
#pragma once

#include <pthread.h>
#include <sys/types.h>

#include "sensors/waydroid/streams.h"

struct waydroid_session {
	pthread_mutex_t lock;
	pthread_cond_t poll_ended;
	int poll_alarm;		/* an eventfd that makes the waiting poll look again */
	int owner_alarm;	/* the owner's eventfd: the client or its activity has changed */
	unsigned int turn;	/* a poll of an earlier turn must end */
	unsigned int poll_turn; /* of the one that waits */
	bool poll_waits, client_polls;
	pid_t client; /* 0: there is none, or it is outside our PID namespace */
	struct waydroid_streams streams;
};

/* Into zeroed memory. `roster_path` may be NULL, and must outlive the session. */
int waydroid_session_init(struct waydroid_session *session, const char *roster_path,
			  int owner_alarm);

/* As binder_node.answer. */
int32_t waydroid_session_answer(struct waydroid_session *session, uint32_t code, struct reader in,
				pid_t caller, struct hidl_parcel *reply);

pid_t waydroid_session_client(struct waydroid_session *session, bool *has_active_sensors);

/* Stops all sensors, if this is still the client. */
void waydroid_session_drop(struct waydroid_session *session, pid_t client);
