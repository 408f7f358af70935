/*
 * The framed stream to the one client. Frames may be sent from any thread; all else belongs to the
 * loop's. A client that does not read is no longer read from, and in the end is dropped.
 */
#pragma once

#include <pthread.h>

#include "base/loop.h"
#include "modem/rild/payload.h"

#define FRAME_HEADER_SIZE 4

struct rild_connection {
	/* Of a body over RIL_REQUEST_MAX bytes only the start is given, with `whole` false. */
	void (*received)(struct rild_connection *connection, struct reader *body, bool whole);
	void (*closed)(struct rild_connection *connection);

	uint8_t input[FRAME_HEADER_SIZE + RIL_REQUEST_MAX];
	size_t input_length, skip_length;

	pthread_mutex_t lock; /* guards the rest */
	struct loop_io io;
	unsigned int client; /* numbers the clients from 1 */
	bool deaf;	     /* nothing more can be written to this one */
	uint8_t *backlog;
	size_t backlog_length;
};

/* Takes `fd`, also on failure. The greeting is the first that the client receives. */
int connection_open(struct rild_connection *connection, struct loop *loop, int fd,
		    const struct writer *greeting);
void connection_close(struct rild_connection *connection);

#define CONNECTION_ANY_CLIENT 0

/* Sends whole frames to the client of that number. False if it is not there. */
bool connection_send(struct rild_connection *connection, unsigned int client,
		     const struct writer *frames);
