/* The DSP cannot call Linux. Linux calls the DSP's listener, which returns with the next request.
 */
#pragma once

#include <stdatomic.h>

#include "fastrpc/server.h"

/* Attaches to the sensors domain and registers as its file server. Logs a refusal of the DSP. */
int fastrpc_listener_start(int fd);

/* Answers calls until `stop` is set and a signal interrupts it, or until an error. */
int fastrpc_listener_serve(int fd, struct fastrpc_server *server, const atomic_bool *stop);
