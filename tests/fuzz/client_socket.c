/* A client's packets, each behind a length byte, against the real server and hub. */
#include "tests/fuzz/fuzz.h"

#include <unistd.h>

#include "base/bytes.h"
#include "sensors/frontends/socket/connection.h"
#include "tests/rigs/sensors/fake.h"

static const int32_t types[] = {
	HANDSET_SENSOR_ACCELEROMETER,
	HANDSET_SENSOR_LIGHT,
	HANDSET_SENSOR_PROXIMITY,
	HANDSET_SENSOR_SIGNIFICANT_MOTION,
};
static struct fake_sensor sensors[ARRAY_SIZE(types)];

/* Small numbers stand for the sensors' handles, which a fuzzer would not guess. */
static void name_sensor(uint8_t *field)
{
	if (get_le32(field) < ARRAY_SIZE(sensors))
		put_le32(field, (uint32_t)sensors[get_le32(field)].handle);
}

static void play(struct socket_server *server, int fd, struct reader in)
{
	struct loop *loop = hub_loop(server->hub);

	for (int64_t step = 0; reader_left(&in) && step < 64; step++) {
		uint8_t packet[UINT8_MAX];
		size_t length = reader_u8(&in);

		reader_copy(&in, memset(packet, 0, sizeof(packet)), length);
		name_sensor(packet + offsetof(struct request, sensor));
		name_sensor(packet + sizeof(struct request) +
			    offsetof(struct handset_event, sensor));
		send(fd, packet, length, MSG_NOSIGNAL | MSG_DONTWAIT);
		loop_dispatch(loop, 0);
		for (size_t i = 0; i < ARRAY_SIZE(sensors); i++)
			fake_push(&sensors[i], step * NS_PER_MS, 1);
		if (step % 3 == 2)
			sensor_flushed(sensors[0].sensor);
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct loop *loop = loop_new();
	struct socket_server server = { .hub = hub_new(loop, NULL, NULL),
					.wake_lock.name = "handset-fuzz" };
	struct reader in = reader_from(data, size);
	int ends[2];

	list_init(&server.connections);
	for (size_t i = 0; i < ARRAY_SIZE(sensors); i++)
		fake_add(&sensors[i], server.hub, types[i], i == 0);
	fuzz_check(!socketpair(AF_UNIX, SOCK_SEQPACKET, 0, ends));
	fuzz_check(!connection_new(&server, ends[0], &(struct ucred){ .uid = reader_u8(&in) & 1 }));
	play(&server, ends[1], in);

	if (!list_empty(&server.connections))
		connection_free(list_first(&server.connections, struct socket_connection, link));
	close(ends[1]);
	for (size_t i = 0; i < ARRAY_SIZE(sensors); i++)
		fuzz_check(!sensors[i].setting.enabled);
	fuzz_check(!server.wake_lock.holders && !hub_injecting(server.hub));
	hub_free(server.hub);
	loop_free(loop);
	return 0;
}
