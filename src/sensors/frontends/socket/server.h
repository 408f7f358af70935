/* The front end that libhandset talks to. */
#pragma once

#include "sensors/hub.h"

struct server;

/* Logs the cause of a failure. A NULL path is the default one. */
int server_open(struct hub *hub, const char *path, struct server **opened);
void server_close(struct server *server);
