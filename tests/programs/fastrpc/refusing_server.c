/* A file server that refuses every call as hexagonrpcd does: with a reply beside the failure. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "fastrpc/abi.h"
#include "fastrpc/listener.h"

struct fastrpc_reply fastrpc_server_call(struct fastrpc_server *server, uint32_t handle,
					 uint32_t scalars, const void *request, size_t length)
{
	return (struct fastrpc_reply){ FASTRPC_FAILED, (uint8_t *)strdup("left"), 4 };
}

int main(int count, char **words)
{
	static const atomic_bool never;
	int fd = count == 2 ? open(words[1], O_RDONLY | O_CLOEXEC) : -1;

	return fd < 0 || fastrpc_listener_start(fd) < 0 ||
	       fastrpc_listener_serve(fd, NULL, &never) < 0;
}
