/* A client and a server on one loop, over a Unix socket. tests/kernel covers QRTR. */
#include "tests/rigs/unit.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "qmi/link.h"

#define BURST 3000

static struct world {
	char directory[32], path[64];
	struct qmi_endpoint endpoint;
	struct loop *loop;
	struct qmi_client *client;
	struct qmi_server *server;
	struct qmi_peer *peer;
	int arrived, lost, missing, requests, answers, left;
} world;

#define run_until(condition)                                             \
	for (int64_t end = clock_now_ns() + 30 * NS_PER_S; !(condition); \
	     loop_dispatch(world.loop, 100))                             \
	assert_true(clock_now_ns() < end)

static size_t build(uint8_t *buffer, enum qmi_kind kind, int transaction, size_t padding)
{
	struct qmi_builder builder;

	qmi_builder_start(&builder, buffer, QMI_MESSAGE_MAX, kind, transaction, 0x20);
	writer_zeros(qmi_builder_tlv(&builder, 1), padding);
	return qmi_builder_finish(&builder);
}

static int request(int transaction)
{
	uint8_t buffer[256];

	return qmi_client_send(world.client, buffer, build(buffer, QMI_REQUEST, transaction, 100));
}

static void indicate(int transaction)
{
	static uint8_t buffer[4096];
	size_t length = build(buffer, QMI_INDICATION, transaction, 4000);

	assert_int_equal(qmi_peer_send(world.peer, buffer, length), 0);
}

static void count_arrival(void *data)
{
	world.arrived++;
}

static void count_loss(void *data)
{
	world.lost++;
}

static void count_missing(void *data)
{
	world.missing++;
}

static void count_answer(void *data, const struct qmi_message *message)
{
	assert_int_equal(message->transaction, ++world.answers);
}

static void count_request(void *data, struct qmi_peer *peer, const struct qmi_message *message)
{
	assert_int_equal(message->transaction, ++world.requests);
	world.peer = peer;
}

static void count_departure(void *data, struct qmi_peer *peer)
{
	world.left++;
}

static const struct qmi_client_ops client_ops = { count_arrival, count_loss, count_missing,
						  count_answer };
static const struct qmi_server_ops server_ops = { count_request, count_departure };

static int open_client(void)
{
	return qmi_client_open(world.loop, &world.endpoint, &client_ops, NULL, &world.client);
}

static int open_server(void)
{
	return qmi_server_open(world.loop, &world.endpoint, &server_ops, NULL, &world.server);
}

static void connect_both(void)
{
	assert_int_equal(open_server(), 0);
	assert_int_equal(open_client(), 0);
	run_until(world.arrived);
	assert_int_equal(request(1), 0);
	run_until(world.requests);
}

static int set_up(void **state)
{
	world = (struct world){ "/tmp/handset-XXXXXX", .loop = loop_new() };
	text_format(world.path, sizeof(world.path), "%s/qmi", mkdtemp(world.directory));
	world.endpoint = (struct qmi_endpoint){ 400, .path = world.path };
	return 0;
}

static int tear_down(void **state)
{
	qmi_client_close(world.client);
	qmi_server_close(world.server);
	loop_free(world.loop);
	return rmdir(world.directory);
}

static void follows_a_service_that_comes_and_goes(void **state)
{
	assert_int_equal(open_client(), 0);
	run_until(world.missing);
	assert_int_equal(request(1), -ENOTCONN);
	for (int round = 1; round <= 3; round++) {
		assert_int_equal(open_server(), 0);
		run_until(world.arrived == round);
		assert_int_equal(request(round), 0);
		run_until(world.requests == round);
		qmi_server_close(world.server);
		world.server = NULL;
		run_until(world.lost == round);
	}
	assert_int_equal(world.missing, 1);
}

static void notices_a_restart_that_it_slept_through(void **state)
{
	connect_both();
	qmi_server_close(world.server);
	assert_int_equal(open_server(), 0);
	run_until(world.arrived == 2);
	assert_int_equal(world.lost, 1);
}

static void keeps_bursts_whole_and_in_order(void **state)
{
	connect_both();
	for (int i = 2; i <= BURST; i++)
		assert_int_equal(request(i), 0);
	for (int i = 1; i <= BURST; i++)
		indicate(i);
	run_until(world.requests == BURST && world.answers == BURST);
}

static void bounds_its_queue(void **state)
{
	int sent = 1, error;

	connect_both();
	while (!(error = request(sent + 1)))
		assert_true(++sent < 20000);
	assert_int_equal(error, -ENOBUFS);
	run_until(world.requests == sent);
}

static void drops_malformed_datagrams(void **state)
{
	static const uint8_t oversized[QMI_MESSAGE_MAX + 7] = { 4, 9, 0, 0, 0, 0xFF, 0xFF };

	connect_both();
	qmi_peer_send(world.peer, "\4\x09\0\x20\0\x10\0", 7);
	qmi_peer_send(world.peer, "", 0);
	qmi_peer_send(world.peer, oversized, sizeof(oversized));
	indicate(1);
	run_until(world.answers);
	assert_int_equal(world.lost, 0);
}

static void forgets_clients_that_left(void **state)
{
	connect_both();
	qmi_client_close(world.client);
	assert_int_equal(qmi_peer_send(world.peer, "", 0), -ENOTCONN);
	run_until(world.left == 1);

	/* The second is owed nothing, so only the third's arrival reveals that it left. */
	for (int i = 2; i <= 3; i++) {
		assert_int_equal(open_client(), 0);
		run_until(world.arrived == i);
		request(i);
		run_until(world.requests == i);
		qmi_client_close(world.client);
	}
	world.client = NULL;
	assert_int_equal(world.left, 2);
}

static void refuses_paths_that_cannot_work(void **state)
{
	assert_int_equal(open_server(), 0);
	assert_int_equal(open_server(), -EADDRINUSE);
	world.endpoint.path = world.directory;
	assert_int_equal(open_client(), -ENOTSOCK);
	world.endpoint.path = "/nonexistent/qmi";
	assert_int_equal(open_client(), -ENOENT);
}

#define LINK(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

UNIT_MAIN(LINK(follows_a_service_that_comes_and_goes),
	  LINK(notices_a_restart_that_it_slept_through), LINK(keeps_bursts_whole_and_in_order),
	  LINK(bounds_its_queue), LINK(drops_malformed_datagrams), LINK(forgets_clients_that_left),
	  LINK(refuses_paths_that_cannot_work))
