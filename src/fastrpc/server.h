/* The interfaces that Linux serves to the DSP. Nothing in a call is trusted. */
#pragma once

#include "fastrpc/tree.h"

struct fastrpc_server;

struct fastrpc_reply {
	uint32_t result; /* enum fastrpc_result; unless it is 0, there are no bytes */
	uint8_t *bytes;	 /* to be freed */
	size_t length;
};

/* The tree stays the caller's. NULL: no memory. */
struct fastrpc_server *fastrpc_server_new(struct tree *tree);
void fastrpc_server_free(struct fastrpc_server *server);

/* Sets an Android property that the DSP may ask for, from "NAME=VALUE". -EINVAL or -ENOMEM. */
int fastrpc_server_set_property(struct fastrpc_server *server, const char *assignment);

/* The device node that is being served, and its DSP: "sdsp" or "adsp". Earlier mappings are gone.
 */
void fastrpc_server_attach(struct fastrpc_server *server, int fd, const char *domain);

/* After a restart of the DSP: closes all that it had open, and drops what it had not flushed. */
void fastrpc_server_reset(struct fastrpc_server *server);

struct fastrpc_reply fastrpc_server_call(struct fastrpc_server *server, uint32_t handle,
					 uint32_t scalars, const void *request, size_t length);
