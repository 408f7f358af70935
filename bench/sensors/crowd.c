/*
 * bench-crowd SOCKET CLIENTS LATENCY_MS SECONDS
 * Streams the accelerometer at 200 Hz on many connections; prints the samples received and missed.
 */
#include <sys/epoll.h>

#include "base/clock.h"
#include "bench/sensors/path.h"
#include "handset/handset.h"

#define PERIOD_NS (5 * NS_PER_MS)
#define MAX_CLIENTS 256

struct member {
	struct handset *handset;
	int64_t last_ns;
};

static long long received, missed;

static void read_member(struct member *member)
{
	struct handset_event events[256];
	int count = handset_read(member->handset, events, ARRAY_SIZE(events), 0);

	for (int i = 0; i < count; i++) {
		if (events[i].type != HANDSET_SENSOR_ACCELEROMETER)
			continue;
		if (member->last_ns)
			missed += (events[i].timestamp_ns - member->last_ns + PERIOD_NS / 2) /
					  PERIOD_NS -
				  1;
		member->last_ns = events[i].timestamp_ns;
		received++;
	}
}

static void read_ready(int epoll_fd, int timeout_ms)
{
	struct epoll_event ready[MAX_CLIENTS];

	for (int i = epoll_wait(epoll_fd, ready, MAX_CLIENTS, timeout_ms); i > 0; i--)
		read_member(ready[i - 1].data.ptr);
}

int main(int argc, char **argv)
{
	static struct member members[MAX_CLIENTS];
	int epoll_fd = epoll_create1(0);

	require(argc == 5, "usage");

	size_t count = MIN(strtoul(argv[2], NULL, 10), MAX_CLIENTS);
	int64_t latency_ns = strtol(argv[3], NULL, 10) * NS_PER_MS;

	for (struct member *member = members; member < members + count; member++) {
		require(!handset_connect(argv[1], &member->handset), "connect");
		require(!handset_subscribe(member->handset,
					   handset_find(member->handset, "accelerometer"),
					   PERIOD_NS, latency_ns),
			"subscribe");
		epoll_ctl(epoll_fd, EPOLL_CTL_ADD, handset_fd(member->handset),
			  &(struct epoll_event){ EPOLLIN, { member } });
		read_ready(epoll_fd, 0);
	}
	fputs("ready\n", stderr);

	for (int64_t end_ns = clock_now_ns() + strtol(argv[4], NULL, 10) * NS_PER_S;
	     clock_now_ns() < end_ns;)
		read_ready(epoll_fd, 5000);
	printf("%lld %lld\n", received, missed);
	return 0;
}
