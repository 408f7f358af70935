#include <semaphore.h>

#include "sensors/drivers/common/worker.h"
#include "sensors/frontend.h"
#include "tests/rigs/unit.h"

#define BURST 200
#define HOUR_NS (3600 * NS_PER_S)

/* On each activation its driver polls a burst of samples, all of the activation's number. */
struct rig {
	struct loop *loop;
	struct hub *hub;
	struct worker *worker;
	struct client *client;
	int32_t handle;
	sem_t configured;
	int activations;
	bool enabled;
	int samples[3], flushes;
};

static void configure(void *data, size_t sensor, const struct sensor_setting *setting)
{
	struct rig *rig = data;
	struct handset_event event = { .value_count = 1 };

	rig->enabled = setting->enabled;
	rig->activations += setting->enabled;
	for (int i = 0; setting->enabled && i < BURST; i++) {
		event.timestamp_ns = clock_now_ns() + i * NS_PER_MS;
		event.values[0] = 1000 + rig->activations;
		worker_push_polled(rig->worker, sensor, &event);
	}
	sem_post(&rig->configured);
}

static void deliver(void *data, const struct handset_event *events, size_t count)
{
	struct rig *rig = data;

	for (size_t i = 0; i < count; i++) {
		if (events[i].type > 0)
			rig->samples[(int)events[i].values[0] - 1000]++;
		rig->flushes += events[i].type == HANDSET_NOTICE_FLUSHED;
	}
}

static void start(struct rig *rig)
{
	static const struct worker_ops ops = { configure };
	struct handset_sensor description = sensor_describe(HANDSET_SENSOR_PRESSURE);

	description.id[0] = 'p';
	*rig = (struct rig){ .loop = loop_new() };
	sem_init(&rig->configured, 0, 0);
	rig->hub = hub_new(rig->loop, NULL, NULL);
	rig->worker = worker_new(rig->hub, &ops, rig);
	assert_int_equal(worker_add(rig->worker, &description), 0);
	rig->handle = hub_find_default(rig->hub, HANDSET_SENSOR_PRESSURE)->handle;
	rig->client = client_new(rig->hub, "test", 0, deliver, rig);
	loop_dispatch(rig->loop, 0);
	assert_int_equal(client_subscribe(rig->client, rig->handle, 0, HOUR_NS), 0);
	sem_wait(&rig->configured);
}

static void flush(struct rig *rig)
{
	assert_int_equal(client_flush(rig->client, rig->handle), 0);
	while (!rig->flushes)
		loop_dispatch(rig->loop, -1);
}

static void finish(struct rig *rig)
{
	worker_free(rig->worker);
	assert_false(rig->enabled);
	client_free(rig->client);
	hub_free(rig->hub);
	loop_free(rig->loop);
}

static void a_flush_comes_behind_the_samples_that_wait(void **state)
{
	struct rig rig;

	start(&rig);
	flush(&rig);
	assert_int_equal(rig.samples[1], BURST);
	finish(&rig);
}

static void samples_of_an_earlier_activation_are_dropped(void **state)
{
	struct rig rig;

	start(&rig);
	client_unsubscribe(rig.client, rig.handle);
	assert_int_equal(client_subscribe(rig.client, rig.handle, 0, HOUR_NS), 0);
	flush(&rig);
	assert_int_equal(rig.samples[1], 0);
	assert_int_equal(rig.samples[2], BURST);
	finish(&rig);
}

UNIT_MAIN(UNIT(a_flush_comes_behind_the_samples_that_wait),
	  UNIT(samples_of_an_earlier_activation_are_dropped))
