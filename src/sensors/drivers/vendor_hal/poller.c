#include "sensors/drivers/vendor_hal/poller.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/thread.h"

#define FIRST_PAUSE_MS 10
#define LONGEST_PAUSE_MS 5000

struct poll_batch {
	struct hal_device *device;
	int fd;
	struct handset_event events[128];
};

static bool hand_over(int fd, int count)
{
	ssize_t length = send(fd, &count, sizeof(count), MSG_NOSIGNAL);
	char handled;

	if (length < 0)
		return false;
	do
		length = recv(fd, &handled, 1, 0);
	while (length < 0 && errno == EINTR);
	return length > 0;
}

/* False if the loop hangs up meanwhile. */
static bool pause_after(int fd, int result, unsigned int *failures)
{
	if (result < 0 && result != -EINTR && !*failures)
		log_limited("device fault: the HAL module's poll failed: %s; trying again",
			    strerror(-result));

	int64_t pause_ms = backoff_next(failures, FIRST_PAUSE_MS, LONGEST_PAUSE_MS);

	/* Some return 0 now and then in normal use, and must not be held up for long. */
	if (!result || result == -EINTR)
		pause_ms = FIRST_PAUSE_MS;
	return poll(&(struct pollfd){ fd, POLLIN }, 1, (int)pause_ms) <= 0;
}

static void *poll_forever(void *data)
{
	autofree struct poll_batch *batch = data;
	unsigned int failures = 0;
	int count;

	do {
		count = batch->device->poll(batch->device, batch->events,
					    ARRAY_SIZE(batch->events));
		if (count > 0)
			failures = 0;
	} while (count > 0 ? hand_over(batch->fd, count)
			   : pause_after(batch->fd, count, &failures));
	close(batch->fd);
	return NULL;
}

static void batch_ready(struct loop_io *io, uint32_t events)
{
	struct poller *poller = container_of(io, struct poller, io);
	int count;

	if (recv(io->fd, &count, sizeof(count), MSG_DONTWAIT) != sizeof(count)) {
		poller_stop(poller);
		return;
	}
	poller->polled(poller, poller->batch->events,
		       MIN(count, (int)ARRAY_SIZE(poller->batch->events)));
	send(io->fd, "", 1, MSG_NOSIGNAL);
}

int poller_start(struct poller *poller, struct loop *loop, struct hal_device *device,
		 void (*polled)(struct poller *poller, const struct handset_event *events,
				int count))
{
	autofree struct poll_batch *batch = calloc(1, sizeof(*batch));
	pthread_t thread;
	int ends[2];

	if (!batch || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
		return -errno;
	batch->device = device;
	batch->fd = ends[1];
	poller->batch = batch;
	poller->polled = polled;

	int error = loop_io_start(loop, &poller->io, ends[0], EPOLLIN, batch_ready);

	if (!error)
		error = thread_spawn(&thread, poll_forever, batch);
	if (error) {
		loop_io_stop(&poller->io);
		close(ends[0]);
		close(ends[1]);
		return error;
	}
	take_pointer(batch);
	return -pthread_detach(thread);
}

void poller_stop(struct poller *poller)
{
	loop_io_close(&poller->io);
}
