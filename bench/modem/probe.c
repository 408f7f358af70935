/*
 * Times handset-rild against a bare relay. It sits on both sides of the daemon, as its client and
 * between it and the simulator, so the simulator's own time is in no figure. Each timed hop is
 * followed by the same bytes through the relay.
 *
 * Usage: bench-modem ROUNDS SIMULATOR_PORT SIMULATOR_CONTROL PORT_FOR_RILD RILD_SOCKET
 * Prints a line for each hop: its name, then the daemon's and the relay's nanoseconds.
 */
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/bytes.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "base/unix_socket.h"
#include "modem/ril_abi/numbers.h"
#include "sim/pty.h"

#define QUIET_MS 3
#define PATIENCE_MS 10000

/* The two ends of the program under test. */
struct subject {
	int port, client;
};

struct chunk {
	uint8_t bytes[4096];
	size_t length;
};

static struct subject rild, relay;
static int simulator, control;

static void require(bool condition, const char *what)
{
	if (!condition)
		exit(log_fail(EXIT_FAILURE, "cannot %s", what));
}

static bool readable(int fd, int timeout_ms)
{
	return poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, timeout_ms) > 0;
}

static void append(int fd, struct chunk *chunk)
{
	require(readable(fd, PATIENCE_MS), "get an answer");

	ssize_t got = read(fd, chunk->bytes + chunk->length, sizeof(chunk->bytes) - chunk->length);

	require(got > 0, "read");
	chunk->length += (size_t)got;
}

static void put(int fd, const struct chunk *chunk)
{
	require(fd_write_all(fd, chunk->bytes, chunk->length) == 0, "write");
}

/* The baseline: all that it does is wait, read and write. */
static void run_relay(int port, int client)
{
	struct pollfd ends[] = { { port, POLLIN }, { client, POLLIN } };
	uint8_t bytes[4096];

	while (poll(ends, 2, -1) > 0) {
		int from = ends[1].revents != 0;
		ssize_t got = read(ends[from].fd, bytes, sizeof(bytes));

		if (got <= 0 || write(ends[!from].fd, bytes, (size_t)got) < 0)
			break;
	}
	_exit(EXIT_SUCCESS);
}

static void start_relay(const struct pty *pty)
{
	int pair[2];

	require(socketpair(AF_UNIX, SOCK_STREAM, 0, pair) == 0, "make a socket pair");
	if (fork() == 0) {
		close(pair[0]);
		run_relay(pty->held_fd, pair[1]);
	}
	close(pair[1]);
	relay = (struct subject){ pty->fd, pair[0] };
}

/* Lets the daemon and the simulator talk until they have had enough. */
static void let_settle(int quiet_ms)
{
	struct pollfd ends[] = { { rild.port, POLLIN },
				 { simulator, POLLIN },
				 { rild.client, POLLIN } };

	while (poll(ends, ARRAY_SIZE(ends), quiet_ms) > 0) {
		size_t from = ends[0].revents ? 0 : ends[1].revents ? 1 : 2;
		struct chunk chunk = { .length = 0 };

		append(ends[from].fd, &chunk);
		if (from < 2)
			put(ends[!from].fd, &chunk);
	}
}

static struct chunk hear_simulator(void)
{
	struct chunk chunk = { .length = 0 };

	do
		append(simulator, &chunk);
	while (readable(simulator, 1));
	return chunk;
}

static void tell_simulator(const char *command)
{
	struct chunk reply = { .length = 0 };

	dprintf(control, "%s\n", command);
	append(control, &reply);
	require(reply.bytes[0] == 'o', command);
}

/* From a write until the first bytes come out. Whoever is timed has been asleep equally long. */
static int64_t time_hop(int from, const struct chunk *in, int to, struct chunk *out)
{
	out->length = 0;
	usleep(200);

	int64_t start_ns = clock_now_ns();

	put(from, in);
	append(to, out);
	return clock_now_ns() - start_ns;
}

static void compare_hop(const char *name, bool towards_modem, const struct chunk *in,
			struct chunk *out)
{
	const struct subject *subjects[] = { &relay, &rild };
	int64_t ns[ARRAY_SIZE(subjects)];

	for (size_t i = 0; i < ARRAY_SIZE(subjects); i++) {
		int port = subjects[i]->port, client = subjects[i]->client;

		ns[i] = time_hop(towards_modem ? client : port, in, towards_modem ? port : client,
				 out);
	}
	printf("%s %" PRId64 " %" PRId64 "\n", name, ns[1], ns[0]);
}

/* Of the first frame, after its length. */
static int32_t word_of(const struct chunk *chunk, size_t index)
{
	return chunk->length >= 8 + 4 * index ? (int32_t)get_le32(chunk->bytes + 4 + 4 * index)
					      : -1;
}

static void time_request(int32_t serial)
{
	struct chunk request = { { 0, 0, 0, 8, RIL_BASEBAND_VERSION }, 12 }, out;

	put_le32(request.bytes + 8, (uint32_t)serial);
	compare_hop("request", true, &request, &out);
	put(simulator, &out);

	struct chunk reply = hear_simulator();

	compare_hop("reply", false, &reply, &out);
	require(word_of(&out, 0) == 0 && word_of(&out, 1) == serial && word_of(&out, 2) == 0,
		"get the reply to a request");
}

static void time_ring(void)
{
	struct chunk out;

	tell_simulator("call +15555550100");

	struct chunk ring = hear_simulator();

	compare_hop("ring", false, &ring, &out);
	require(word_of(&out, 1) == RIL_EVENT_CALL_RING ||
			word_of(&out, 1) == RIL_EVENT_CALL_STATE_CHANGED,
		"hear the ring");
	let_settle(QUIET_MS);
	tell_simulator("hangup");
	let_settle(QUIET_MS);
}

int main(int argc, char **argv)
{
	struct pty port, relay_port;
	char relay_link[PATH_MAX];
	int64_t rounds = 0;

	log_set_program("bench-modem");
	require(argc == 6 && !text_to_int(argv[1], 1, INT32_MAX, &rounds), "read the arguments");
	text_format(relay_link, sizeof(relay_link), "%s.relay", argv[4]);
	require(!pty_open(&relay_port, relay_link), "open a terminal");
	start_relay(&relay_port);
	require(!pty_open(&port, argv[4]), "open a terminal");
	simulator = open(argv[2], O_RDWR | O_NOCTTY);
	control = unix_socket_connect(argv[3], SOCK_STREAM);
	rild = (struct subject){ port.fd, unix_socket_connect(argv[5], SOCK_STREAM) };
	require(simulator >= 0 && control >= 0 && rild.client >= 0, "connect");

	require(readable(rild.port, PATIENCE_MS), "hear the daemon");
	let_settle(500);
	for (int32_t round = 0; round < 5 * rounds; round++)
		time_request(round);
	for (int32_t round = 0; round < rounds; round++)
		time_ring();
	pty_close(&port);
	pty_close(&relay_port);
	return EXIT_SUCCESS;
}
