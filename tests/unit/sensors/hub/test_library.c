/* libhandset against the real server, which runs on a thread with sensors that tick. */
#include "tests/rigs/unit.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "sensors/frontends/socket/server.h"
#include "tests/rigs/sensors/fake.h"

#define LIBRARY_TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)
#define PATIENCE_MS 30000

static char directory[32], path[64];
static struct handset *handset;
static int32_t accelerometer_handle;

static struct {
	pthread_t thread;
	atomic_bool stop, with_accelerometer;
	struct loop *loop;
	struct hub *hub;
	struct socket_server *server;
	struct loop_timer timer;
	struct fake_sensor accelerometer, trigger;
} service;

static void tick(struct loop_timer *timer)
{
	if (service.with_accelerometer && !service.accelerometer.sensor)
		fake_add(&service.accelerometer, service.hub, HANDSET_SENSOR_ACCELEROMETER, false);
	if (service.accelerometer.sensor)
		fake_push(&service.accelerometer, clock_now_ns(), 1.5f);
	fake_push(&service.trigger, clock_now_ns(), 1);
	if (service.stop)
		loop_quit(service.loop, 0);
	loop_timer_start(service.loop, timer, 5 * NS_PER_MS, tick);
}

static void *serve(void *unused)
{
	loop_run(service.loop);
	return NULL;
}

static void start_service(bool with_accelerometer)
{
	service.stop = false;
	service.with_accelerometer = with_accelerometer;
	service.accelerometer.sensor = NULL;
	service.loop = loop_new();
	service.hub = hub_new(service.loop, NULL, NULL);
	assert_int_equal(server_open(service.hub, path, &service.server), 0);
	fake_add(&service.trigger, service.hub, HANDSET_SENSOR_STATIONARY_DETECT, false);
	tick(&service.timer);
	pthread_create(&service.thread, NULL, serve, NULL);
}

static void stop_service(void)
{
	service.stop = true;
	pthread_join(service.thread, NULL);
	loop_timer_stop(&service.timer);
	server_close(service.server);
	hub_free(service.hub);
	loop_free(service.loop);
}

static int set_up(void **state)
{
	text_copy(directory, sizeof(directory), "/tmp/handset-XXXXXX");
	text_format(path, sizeof(path), "%s/sensors", mkdtemp(directory));
	assert_int_equal(handset_connect(path, &handset), -ENOENT);
	start_service(true);
	assert_int_equal(handset_connect(path, &handset), 0);
	accelerometer_handle = handset_find(handset, "TYPE_ACCELEROMETER");
	return 0;
}

static int tear_down(void **state)
{
	handset_close(handset);
	stop_service();
	return rmdir(directory);
}

/* As a main loop would: the descriptor alone must tell when there is something to do. */
static struct handset_event wait_for(int32_t type)
{
	struct handset_event event;

	do
		assert_int_equal(
			poll(&(struct pollfd){ handset_fd(handset), POLLIN }, 1, PATIENCE_MS), 1);
	while (handset_read(handset, &event, 1, 0) < 1 || event.type != type);
	return event;
}

static void samples_come_until_the_subscription_ends(void **state)
{
	struct handset_event event;

	assert_int_equal(handset_find(handset, "fake:accelerometer"), accelerometer_handle);
	assert_int_equal(handset_find(handset, "light"), -ENOENT);
	assert_int_equal(handset_subscribe(handset, 1, 0, 0), -ENOENT);
	assert_int_equal(handset_subscribe(handset, accelerometer_handle, 0, 0), 0);
	event = wait_for(HANDSET_SENSOR_ACCELEROMETER);
	assert_near(event.values[0], 1.5, 0);
	assert_int_equal(event.sensor, accelerometer_handle);

	poll(&(struct pollfd){ handset_fd(handset), POLLIN }, 1, PATIENCE_MS);
	handset_unsubscribe(handset, accelerometer_handle);
	assert_int_equal(handset_read(handset, &event, 1, 30), 0);
}

/* Reads the first sample of a flush, which leaves the completion behind it unread. */
static void read_into_a_flush(void)
{
	struct handset_event event;

	handset_subscribe(handset, accelerometer_handle, 0, 100 * NS_PER_S);
	assert_int_equal(handset_read(handset, &event, 1, 50), 0);
	do {
		assert_int_equal(handset_flush(handset, accelerometer_handle), 0);
		assert_int_equal(handset_read(handset, &event, 1, PATIENCE_MS), 1);
	} while (event.type == HANDSET_NOTICE_FLUSHED);
	assert_int_equal(event.type, HANDSET_SENSOR_ACCELEROMETER);
}

static void a_flush_releases_what_the_service_held_back(void **state)
{
	read_into_a_flush();
	assert_int_equal(wait_for(HANDSET_NOTICE_FLUSHED).sensor, accelerometer_handle);
}

static int count_completions(void)
{
	struct handset_event event;
	int count = 0;

	while (handset_read(handset, &event, 1, 0) > 0)
		count += event.type == HANDSET_NOTICE_FLUSHED;
	return count;
}

static void flushes_on_both_sides_of_a_restart_complete_once_each(void **state)
{
	read_into_a_flush();
	stop_service();
	start_service(true);
	assert_int_equal(handset_flush(handset, accelerometer_handle), 0);
	handset_find(handset, "accelerometer"); /* by its reply the completion has been sent */
	assert_int_equal(count_completions(), 2);
}

static void a_flush_completes_when_the_service_was_back_only_briefly(void **state)
{
	handset_subscribe(handset, accelerometer_handle, 0, 0);
	stop_service();
	wait_for(HANDSET_NOTICE_DISCONNECTED);
	start_service(true);
	assert_int_equal(handset_flush(handset, accelerometer_handle), 0);
	stop_service();
	assert_int_equal(handset_flush(handset, accelerometer_handle), -ENOTCONN);

	int completions = count_completions();

	start_service(true);
	assert_int_equal(completions, 1);
}

static void subscriptions_return_with_the_service_and_a_late_sensor(void **state)
{
	handset_subscribe(handset, handset_find(handset, "stationary_detect"), 0, 0);
	wait_for(HANDSET_SENSOR_STATIONARY_DETECT);
	handset_subscribe(handset, accelerometer_handle, 0, 0);
	stop_service();
	wait_for(HANDSET_NOTICE_DISCONNECTED);
	assert_int_equal(handset_flush(handset, accelerometer_handle), -ENOTCONN);

	start_service(false);
	wait_for(HANDSET_NOTICE_RECONNECTED);
	service.with_accelerometer = true;

	/* The one-shot subscription had ended, so nothing of it comes in between. */
	struct handset_event event;

	assert_int_equal(handset_read(handset, &event, 1, PATIENCE_MS), 1);
	assert_int_equal(event.type, HANDSET_NOTICE_SENSOR_ADDED);
	assert_int_equal(handset_read(handset, &event, 1, PATIENCE_MS), 1);
	assert_int_equal(event.type, HANDSET_SENSOR_ACCELEROMETER);
}

static void a_request_notices_a_restart_by_itself(void **state)
{
	stop_service();
	start_service(true);
	assert_int_equal(handset_subscribe(handset, accelerometer_handle, 0, 0), 0);
	wait_for(HANDSET_NOTICE_RECONNECTED);
	wait_for(HANDSET_SENSOR_ACCELEROMETER);
}

static void wait_for_sequence(const struct handset_event *slot, uint32_t least)
{
	for (int i = 0; __atomic_load_n(&slot->sequence, __ATOMIC_ACQUIRE) < least; i++) {
		assert_true(i < PATIENCE_MS);
		usleep(1000);
	}
}

static void a_direct_channel_fills_wraps_and_outlives_a_restart(void **state)
{
	const struct handset_event *ring;
	int channel = handset_direct_open(handset, 4, &ring);

	assert_int_equal(channel, 1);
	assert_int_equal(ring[0].sequence, 0);
	assert_int_equal(handset_direct_configure(handset, channel,
						  handset_find(handset, "stationary_detect"), 1),
			 -EINVAL);
	assert_int_equal(handset_direct_configure(handset, channel, accelerometer_handle, 1), 0);
	wait_for_sequence(&ring[1], 6);
	stop_service();
	assert_int_equal(ring[1].sequence % 4, 2);
	assert_int_equal(ring[1].sensor, accelerometer_handle);
	assert_int_equal(((const int8_t *)ring[1].values)[12], 2);

	start_service(false);
	wait_for(HANDSET_NOTICE_RECONNECTED);
	assert_int_equal(ring[1].sequence, 0);
	service.with_accelerometer = true;
	wait_for(HANDSET_NOTICE_SENSOR_ADDED);
	wait_for_sequence(&ring[1], 2);
	assert_int_equal(handset_direct_close(handset, channel), 0);
	assert_int_equal(handset_direct_close(handset, channel), -EINVAL);
}

UNIT_MAIN(LIBRARY_TEST(samples_come_until_the_subscription_ends),
	  LIBRARY_TEST(a_flush_releases_what_the_service_held_back),
	  LIBRARY_TEST(flushes_on_both_sides_of_a_restart_complete_once_each),
	  LIBRARY_TEST(a_flush_completes_when_the_service_was_back_only_briefly),
	  LIBRARY_TEST(subscriptions_return_with_the_service_and_a_late_sensor),
	  LIBRARY_TEST(a_request_notices_a_restart_by_itself),
	  LIBRARY_TEST(a_direct_channel_fills_wraps_and_outlives_a_restart))
