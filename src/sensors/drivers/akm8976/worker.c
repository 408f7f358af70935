#include "sensors/drivers/akm8976/worker.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "sensors/drivers/akm8976/device.h"

struct akm_worker {
	struct akm_device device;
	pthread_t thread;
	atomic_int period_ms;

	/* One socket pair carries samples to the loop, and nudges and the end to the thread. */
	struct loop_io io;
	int thread_fd;
	void (*measured)(void *user, const struct akm_sample *sample);
	void *user;
};

/* Until the time is up or the period changes. False once the worker is to stop. */
static bool wait_for_nudge(struct akm_worker *worker, int timeout_ms)
{
	struct pollfd nudge = { .fd = worker->thread_fd, .events = POLLIN };

	return poll(&nudge, 1, timeout_ms) <= 0 || read(worker->thread_fd, &(char){ 0 }, 1) != 0;
}

static void measure(struct akm_worker *worker)
{
	int64_t start_ns = clock_now_ns();
	bool was_set_up = worker->device.set_up;
	struct akm_sample sample;

	if (akm_device_measure(&worker->device, &sample.report) < 0)
		return;

	/* The chip converts as soon as it is told to; the rest is the driver's sleep and I2C. */
	sample.timestamp_ns = was_set_up ? start_ns : clock_now_ns();
	send(worker->thread_fd, &sample, sizeof(sample), MSG_NOSIGNAL);
}

static bool measure_while_wanted(struct akm_worker *worker)
{
	int64_t last_ns = 0;
	int period_ms;

	while ((period_ms = worker->period_ms)) {
		int64_t now_ns = clock_now_ns();
		int64_t due_ns =
			last_ns + akm_device_pause_ms(&worker->device, period_ms) * NS_PER_MS;

		/* The beat is kept, unless a whole period was missed. */
		if (now_ns >= due_ns) {
			last_ns = now_ns - due_ns < period_ms * NS_PER_MS ? due_ns : now_ns;
			measure(worker);
		}
		if (!wait_for_nudge(worker,
				    (int)MAX((due_ns - now_ns + NS_PER_MS - 1) / NS_PER_MS, 0)))
			return false;
	}
	return true;
}

static void *run(void *argument)
{
	struct akm_worker *worker = argument;
	bool go_on = true;

	akm_device_rest(&worker->device);
	while (go_on && wait_for_nudge(worker, -1)) {
		if (!worker->period_ms)
			continue;
		akm_device_start(&worker->device, AKM_CLIENT_COMPASS);
		go_on = measure_while_wanted(worker);
		akm_device_stop(&worker->device);
	}
	return NULL;
}

static void on_sample(struct loop_io *io, uint32_t events)
{
	struct akm_worker *worker = container_of(io, struct akm_worker, io);
	struct akm_sample sample;

	if (read(io->fd, &sample, sizeof(sample)) == (ssize_t)sizeof(sample))
		worker->measured(worker->user, &sample);
}

void akm_worker_set_period(struct akm_worker *worker, int64_t period_ns)
{
	int period_ms = (int)(period_ns / NS_PER_MS);

	if (atomic_exchange(&worker->period_ms, period_ms) != period_ms)
		send(worker->io.fd, "", 1, MSG_NOSIGNAL);
}

static int start_thread(struct akm_worker *worker, struct loop *loop)
{
	int fds[2];

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, fds) < 0)
		return -errno;
	worker->thread_fd = fds[1];

	int error = loop_io_start(loop, &worker->io, fds[0], EPOLLIN, on_sample);

	if (!error)
		error = -pthread_create(&worker->thread, NULL, run, worker);
	if (error) {
		loop_io_stop(&worker->io);
		close(fds[0]);
		close(fds[1]);
	}
	return error;
}

int akm_worker_start(struct loop *loop, const char *device_path, const char *settings_path,
		     void (*measured)(void *user, const struct akm_sample *sample), void *user,
		     struct akm_worker **started)
{
	autofree struct akm_worker *worker = calloc(1, sizeof(*worker));

	if (!worker)
		return log_fail(-ENOMEM, "out of memory");

	int error = akm_device_open(&worker->device, device_path, settings_path);

	if (error)
		return error;
	worker->measured = measured;
	worker->user = user;
	error = start_thread(worker, loop);
	if (error) {
		akm_device_close(&worker->device);
		return log_fail(error, "cannot start the AKM8976A's thread: %s", strerror(-error));
	}
	*started = take_pointer(worker);
	return 0;
}

void akm_worker_stop(struct akm_worker *worker)
{
	worker->period_ms = 0;
	shutdown(worker->io.fd, SHUT_WR);
	pthread_join(worker->thread, NULL);
	loop_io_close(&worker->io);
	close(worker->thread_fd);
	akm_device_close(&worker->device);
	free(worker);
}
