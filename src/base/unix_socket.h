/* Unix sockets by path. Descriptors are non-blocking and close on exec; errors are negative errno.
 */
#pragma once

#include <sys/socket.h>
#include <sys/types.h>
#include <sys/un.h>

#include "base/loop.h"

/* A socket that accepts connections in a loop. */
struct listener {
	struct loop_io io;
	struct loop_timer pause;
	/* Owns `fd` from then on. */
	void (*accepted)(struct listener *listener, int fd, const struct ucred *peer);
	char path[sizeof(((struct sockaddr_un *)0)->sun_path)]; /* empty if inherited */
};

int unix_socket_address(const char *path, struct sockaddr_un *address);
int unix_socket_connect(const char *path, int type);

/* Replaces a socket that a dead process left. A live one, or any other file, gives -EADDRINUSE. */
int unix_socket_bind(const char *path, int type, mode_t mode);

/* Listens on the socket that a service manager passed (LISTEN_FDS), or else on `path`. Logs
 * failure. */
int listener_open(struct listener *listener, struct loop *loop, const char *path, int type,
		  mode_t mode,
		  void (*accepted)(struct listener *listener, int fd, const struct ucred *peer));
void listener_close(struct listener *listener);
