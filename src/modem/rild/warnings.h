/*
 * The latest cell broadcasts. A modem hands each over once, and nothing acknowledges it, so those
 * that a client may have missed are sent again. Clients know a repeat by its serial.
 */
#pragma once

#include "modem/rild/connection.h"

/* Safe from any thread. Sends the frame of an event, and keeps it. */
void warnings_send(struct rild_connection *connection, const struct writer *frame);

void warnings_client_came(struct rild_connection *connection);
void warnings_client_left(void);

/* The client has asked for broadcasts, so now it listens for them. */
void warnings_client_listens(struct rild_connection *connection);
