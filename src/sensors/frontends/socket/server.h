/* The front end that libhandset talks to. */
#pragma once

#include "sensors/hub.h"

struct socket_server;

/* Logs the cause of a failure. A NULL path is the default one. */
int server_open(struct hub *hub, const char *path, struct socket_server **opened);
void server_close(struct socket_server *server);
