#include "sensors/drivers/common/worker.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/thread.h"
#include "sensors/model/desktop.h"

#define BATCHES_PER_ROUND 8
#define START_AGAIN_NS NS_PER_S
/* As a share of the vector's length: for gravity, a turn of 6 degrees. */
#define SUDDEN_CHANGE 0.1f
/* The same for a sensor that is watched: more than noise, and less than a hand trembles. */
#define SLIGHT_CHANGE 0.015f

struct order {
	struct sensor_setting setting;
	uint32_t activation; /* counts up, to tell apart what an earlier one left in the socket */
	bool flush;
};

struct slot {
	struct worker *worker;
	struct sensor *sensor;
	struct order wanted; /* written by the hub's thread, under the lock */

	/* The worker's own: */
	struct order applied;
	struct handset_event last_sent;
	int64_t due_ns; /* when the samples that wait must cross */
};

struct batch {
	uint32_t sensor, activation, count;
	bool flushed;
	struct handset_event events[WORKER_BATCH_EVENTS];
};

struct worker {
	struct hub *hub;
	const struct worker_ops *ops;
	void *data;
	pthread_mutex_t lock;
	struct slot slots[WORKER_MAX_SENSORS];
	size_t count;

	struct loop *loop; /* set once the thread runs */
	pthread_t thread;
	struct loop_timer start_again; /* on the hub's loop */
	struct loop_io hub_end, worker_end;
	struct loop_task send_task;
	struct loop_timer send_timer;
	struct batch *outgoing; /* one for each sensor, so that a shared scan still makes batches */
};

static void send_batch(struct worker *worker, size_t sensor)
{
	struct batch *batch = &worker->outgoing[sensor];
	size_t length = offsetof(struct batch, events) + batch->count * sizeof(batch->events[0]);

	if (!batch->count && !batch->flushed)
		return;
	batch->sensor = (uint32_t)sensor;
	batch->activation = worker->slots[sensor].applied.activation;
	/* This waits if the hub is behind, and fails only when the hub has hung up. */
	while (send(worker->worker_end.fd, batch, length, MSG_NOSIGNAL) < 0 && errno == EINTR)
		continue;
	if (batch->count)
		worker->slots[sensor].last_sent = batch->events[batch->count - 1];
	batch->count = 0;
	batch->flushed = false;
}

static void send_due_batches(struct worker *worker);

static void send_at_deadline(struct loop_timer *timer)
{
	send_due_batches(container_of(timer, struct worker, send_timer));
}

static void send_after_round(struct loop_task *task)
{
	send_due_batches(container_of(task, struct worker, send_task));
}

static void send_due_batches(struct worker *worker)
{
	int64_t now_ns = clock_now_ns(), next_ns = INT64_MAX;

	for (size_t i = 0; i < worker->count; i++) {
		if (worker->slots[i].due_ns <= now_ns)
			send_batch(worker, i);
		else if (worker->outgoing[i].count)
			next_ns = MIN(next_ns, worker->slots[i].due_ns);
	}
	if (next_ns == INT64_MAX)
		loop_timer_stop(&worker->send_timer);
	else
		loop_timer_start_at(worker->loop, &worker->send_timer, next_ns, send_at_deadline);
}

static void collect(struct worker *worker, size_t sensor, const struct handset_event *event,
		    int64_t due_ns)
{
	struct batch *batch = &worker->outgoing[sensor];

	worker->slots[sensor].due_ns = due_ns;
	batch->events[batch->count++] = *event;
	if (batch->count == WORKER_BATCH_EVENTS)
		send_batch(worker, sensor);
	loop_task_queue(worker->loop, &worker->send_task, send_after_round);
}

void worker_push(struct worker *worker, size_t sensor, const struct handset_event *event)
{
	collect(worker, sensor, event, 0);
}

static bool differs_by(float share, const struct handset_event *before,
		       const struct handset_event *after)
{
	float length = 0, change = 0;

	for (size_t i = 0; i < after->value_count; i++) {
		float step = after->values[i] - before->values[i];

		length += before->values[i] * before->values[i];
		change += step * step;
	}
	return change > share * share * length;
}

void worker_push_polled(struct worker *worker, size_t sensor, const struct handset_event *event)
{
	const struct slot *slot = &worker->slots[sensor];
	const struct sensor_setting *setting = &slot->applied.setting;
	int64_t due_ns = worker->outgoing[sensor].count ? slot->due_ns
							: event->timestamp_ns + setting->latency_ns;

	/* Rather go now than wake up for the deadline between two samples. */
	if (event->timestamp_ns + setting->period_ns >= due_ns ||
	    differs_by(setting->period_ns >= SENSOR_WATCH_PERIOD_NS ? SLIGHT_CHANGE : SUDDEN_CHANGE,
		       &slot->last_sent, event))
		due_ns = 0;
	collect(worker, sensor, event, due_ns);
}

void worker_flushed(struct worker *worker, size_t sensor)
{
	worker->outgoing[sensor].flushed = true;
	send_batch(worker, sensor);
}

static void apply_setting(struct worker *worker, size_t sensor, struct sensor_setting setting)
{
	struct sensor_setting *applied = &worker->slots[sensor].applied.setting;

	if (setting.enabled == applied->enabled &&
	    (!setting.enabled || (setting.period_ns == applied->period_ns &&
				  setting.latency_ns == applied->latency_ns)))
		return;
	send_batch(worker, sensor);
	*applied = setting;
	worker->ops->configure(worker->data, sensor, applied);
}

static void apply_request(struct worker *worker, size_t sensor, bool quitting)
{
	struct slot *slot = &worker->slots[sensor];

	pthread_mutex_lock(&worker->lock);
	struct order wanted = slot->wanted;

	slot->wanted.flush = false;
	pthread_mutex_unlock(&worker->lock);

	if (quitting || wanted.activation != slot->applied.activation) {
		apply_setting(worker, sensor, (struct sensor_setting){ 0 });
		worker->outgoing[sensor].count = 0;
		slot->last_sent = (struct handset_event){ 0 };
		slot->applied.activation = wanted.activation;
	}
	if (quitting)
		return;
	apply_setting(worker, sensor, wanted.setting);
	if (wanted.flush && worker->ops->flush)
		worker->ops->flush(worker->data, sensor);
	else if (wanted.flush)
		worker_flushed(worker, sensor);
}

static void take_requests(struct loop_io *io, uint32_t events)
{
	struct worker *worker = container_of(io, struct worker, worker_end);
	bool quitting = events & (EPOLLHUP | EPOLLERR);
	char knock;

	while (recv(io->fd, &knock, 1, MSG_DONTWAIT) > 0)
		continue;
	for (size_t i = 0; i < worker->count; i++)
		apply_request(worker, i, quitting);
	if (quitting)
		loop_quit(worker->loop, 0);
}

static void *run_thread(void *loop)
{
	loop_run(loop);
	return NULL;
}

static void take_batches(struct loop_io *io, uint32_t events)
{
	struct worker *worker = container_of(io, struct worker, hub_end);
	struct batch batch;

	for (int i = 0; i < BATCHES_PER_ROUND; i++) {
		if (recv(io->fd, &batch, sizeof(batch), MSG_DONTWAIT) <= 0)
			return;

		struct slot *slot = &worker->slots[batch.sensor];

		if (!slot->wanted.setting.enabled || batch.activation != slot->wanted.activation)
			continue;
		if (batch.count)
			sensor_push(slot->sensor, batch.events, batch.count);
		if (batch.flushed)
			sensor_flushed(slot->sensor);
	}
}

static void release_thread_resources(struct worker *worker)
{
	loop_io_close(&worker->hub_end);
	loop_io_close(&worker->worker_end);
	loop_free(take_pointer(worker->loop));
	free(take_pointer(worker->outgoing));
}

static int connect_loops(struct worker *worker)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
		return -errno;

	autoclose int hub_end = ends[0];
	autoclose int worker_end = ends[1];
	int error = loop_io_start(hub_loop(worker->hub), &worker->hub_end, hub_end, EPOLLIN,
				  take_batches);

	if (error)
		return error;
	take_fd(&hub_end);
	error = loop_io_start(worker->loop, &worker->worker_end, worker_end, EPOLLIN,
			      take_requests);
	if (!error)
		take_fd(&worker_end);
	return error;
}

static int start_thread(struct worker *worker)
{
	worker->outgoing = calloc(worker->count, sizeof(*worker->outgoing));
	worker->loop = worker->outgoing ? loop_new() : NULL;

	int error = worker->loop ? connect_loops(worker) : -errno;

	if (!error)
		error = thread_spawn(&worker->thread, run_thread, worker->loop);
	if (error) {
		log_limited("cannot start a driver's thread: %s", strerror(-error));
		release_thread_resources(worker);
	}
	return error;
}

/* A D-Bus claim, or a subscription that resumes, has nobody who would ask a second time. */
static void wake_thread(struct loop_timer *timer)
{
	struct worker *worker = container_of(timer, struct worker, start_again);

	if (!worker->loop && start_thread(worker) < 0) {
		loop_timer_start(hub_loop(worker->hub), timer, START_AGAIN_NS, wake_thread);
		return;
	}
	/* If the socket is full, the thread has knocks enough. */
	send(worker->hub_end.fd, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

static int submit(struct slot *slot, const struct sensor_setting *setting, bool flush)
{
	struct worker *worker = slot->worker;

	pthread_mutex_lock(&worker->lock);
	slot->wanted.activation += setting->enabled && !slot->wanted.setting.enabled;
	slot->wanted.setting = *setting;
	slot->wanted.flush = setting->enabled && (flush || slot->wanted.flush);
	pthread_mutex_unlock(&worker->lock);
	wake_thread(&worker->start_again);
	return 0;
}

static int configure(void *slot, const struct sensor_setting *setting)
{
	return submit(slot, setting, false);
}

static int flush(void *data)
{
	struct slot *slot = data;

	return submit(slot, &slot->wanted.setting, true);
}

int worker_add(struct worker *worker, const struct handset_sensor *description)
{
	static const struct sensor_ops direct = { configure },
				       holding = { configure, flush, .holds_back = true };
	bool may_hold = description->reporting == HANDSET_REPORTING_CONTINUOUS;

	if (worker->count == WORKER_MAX_SENSORS || worker->loop)
		return -ENOSPC;

	struct slot *slot = &worker->slots[worker->count];

	slot->worker = worker;
	slot->sensor = sensor_add(worker->hub, description, may_hold ? &holding : &direct, slot);
	return slot->sensor ? (int)worker->count++ : -EINVAL;
}

struct sensor *worker_sensor(const struct worker *worker, size_t sensor)
{
	return worker->slots[sensor].sensor;
}

struct loop *worker_loop(const struct worker *worker)
{
	return worker->loop;
}

struct worker *worker_new(struct hub *hub, const struct worker_ops *ops, void *data)
{
	struct worker *worker = malloc(sizeof(*worker));

	if (worker)
		*worker = (struct worker){ hub, ops, data, PTHREAD_MUTEX_INITIALIZER };
	return worker;
}

void worker_free(struct worker *worker)
{
	if (!worker)
		return;
	loop_timer_stop(&worker->start_again);
	for (size_t i = 0; i < worker->count; i++)
		sensor_remove(worker->slots[i].sensor);
	if (worker->loop) {
		shutdown(worker->hub_end.fd, SHUT_RDWR);
		pthread_join(worker->thread, NULL);
	}
	release_thread_resources(worker);
	free(worker);
}
