/* The memory of a direct channel: a memfd that the client can read, but neither write nor resize.
 */
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>

#include "base/cleanup.h"
#include "sensors/frontends/socket/connection.h"

static int seal(int fd)
{
	int size_seals = F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL;

	/* Before Linux 5.1 the client can write; that harms only what it reads itself. */
	if (!fcntl(fd, F_ADD_SEALS, size_seals | F_SEAL_FUTURE_WRITE) ||
	    !fcntl(fd, F_ADD_SEALS, size_seals))
		return 0;
	return -errno;
}

int shared_ring_open(struct socket_connection *connection, struct direct_channel *channel,
		     size_t capacity)
{
	size_t size = capacity * sizeof(struct handset_event);

	if (!user_has_memory(connection->server, connection->peer.uid, size))
		return -EDQUOT;

	autoclose int fd = memfd_create("handset-direct", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	if (fd < 0 || ftruncate(fd, (off_t)size) < 0)
		return -errno;

	int error = event_ring_map(&channel->ring, fd, size, false) ?: seal(fd);

	if (!error)
		error = direct_channel_open(channel, connection->server->hub, connection->name,
					    connection->peer.uid);
	if (error) {
		direct_channel_close(channel);
		return error;
	}
	connection_vouch(connection, channel->client);
	return take_fd(&fd);
}
