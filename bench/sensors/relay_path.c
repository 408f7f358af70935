#include <sys/socket.h>
#include <unistd.h>

#include "bench/sensors/path.h"

#define RECORD_BYTES 104

static int in[2], out[2];

static void relay_open(char **arguments)
{
	char records[BATCH_MAX * RECORD_BYTES];
	ssize_t length;

	require(!socketpair(AF_UNIX, SOCK_SEQPACKET, 0, in) &&
			!socketpair(AF_UNIX, SOCK_SEQPACKET, 0, out),
		"socketpair");
	if (fork())
		return;
	close(in[0]);
	while ((length = recv(in[1], records, sizeof(records), 0)) > 0)
		send(out[0], records, (size_t)length, 0);
	_Exit(EXIT_SUCCESS);
}

static void relay_send(size_t count)
{
	static const char records[BATCH_MAX * RECORD_BYTES];

	require(send(in[0], records, count * RECORD_BYTES, 0) > 0, "send");
}

static size_t relay_receive(size_t *dropped)
{
	char records[BATCH_MAX * RECORD_BYTES];
	ssize_t length = recv(out[1], records, sizeof(records), 0);

	require(length > 0, "recv");
	return (size_t)length / RECORD_BYTES;
}

const struct path relay_path = { relay_open, NULL, relay_send, relay_receive };
