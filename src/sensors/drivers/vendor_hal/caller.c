#include "sensors/drivers/vendor_hal/caller.h"

#include <errno.h>
#include <poll.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/lock.h"
#include "base/log.h"
#include "base/thread.h"

#define PATIENCE_MS 2000
#define FIRST_RETRY_NS (100 * NS_PER_MS)
#define LONGEST_RETRY_NS (10 * NS_PER_S)

struct wanted_state {
	int32_t handle;
	uint32_t activation; /* counts up: off and on again must reach the module as both */
	struct sensor_setting setting;
	bool changed, flush;
};

struct sensor_calls {
	struct wanted_state wanted; /* under the lock */

	/* The thread's own: */
	struct wanted_state applied;
	bool active;
	unsigned int failures;
	int64_t retry_ns; /* 0: nothing is owed */
};

/* The loop and the thread each hold it, and the last to let go frees it. */
struct vendor_calls {
	atomic_int holders;
	pthread_mutex_t lock;
	int fd; /* the thread's end */
	struct vendor_library library;
	struct sensor_calls places[HUB_MAX_SENSORS];
	char path[];
};

struct message {
	enum {
		LOADED,
		FLUSH_REFUSED
	} kind;
	int value; /* the error, or the place */
};

static void let_go(struct vendor_calls *calls)
{
	if (!--calls->holders)
		free(calls);
}

static void tell_loop(struct vendor_calls *calls, struct message message)
{
	send(calls->fd, &message, sizeof(message), MSG_NOSIGNAL);
}

static int apply(struct hal_device *device, struct sensor_calls *place,
		 const struct wanted_state *wish)
{
	bool is_same = wish->handle == place->applied.handle;

	if (place->active &&
	    (!wish->setting.enabled || !is_same || wish->activation != place->applied.activation)) {
		int error = device->activate(device, place->applied.handle, false);

		/* A handle that has gone, or a one-shot sensor that has fired, is off anyway. */
		if (error < 0 && error != -EINVAL && is_same && !wish->setting.enabled)
			return error;
		place->active = false;
	}
	place->applied = *wish;
	if (!wish->setting.enabled)
		return 0;

	int error = device->batch(device, wish->handle, 0, wish->setting.period_ns,
				  wish->setting.latency_ns);

	if (error >= 0 && !place->active) {
		error = device->activate(device, wish->handle, true);
		place->active = error >= 0;
	}
	return MIN(error, 0);
}

static struct wanted_state take_wish(struct vendor_calls *calls, struct sensor_calls *place)
{
	LOCKED(&calls->lock);
	struct wanted_state wish = place->wanted;

	place->wanted.changed = place->wanted.flush = false;
	return wish;
}

static void serve(struct vendor_calls *calls, struct sensor_calls *place)
{
	struct hal_device *device = calls->library.device;
	struct wanted_state wish = take_wish(calls, place);

	if (wish.changed || (place->retry_ns && place->retry_ns <= clock_now_ns())) {
		int error = apply(device, place, &wish);

		if (!error || wish.changed)
			place->failures = 0;
		if (error && !place->failures)
			log_limited("device fault: the HAL module cannot %s its sensor %x: %s; "
				    "trying again",
				    wish.setting.enabled ? "start" : "stop",
				    (unsigned int)wish.handle, strerror(-error));
		place->retry_ns =
			!error ? 0
			       : clock_now_ns() + backoff_next(&place->failures, FIRST_RETRY_NS,
							       LONGEST_RETRY_NS);
	}
	if (wish.flush && (!place->active || device->flush(device, wish.handle) < 0))
		tell_loop(calls, (struct message){ FLUSH_REFUSED, (int)(place - calls->places) });
}

/* False once the loop has hung up. */
static bool wait_for_work(struct vendor_calls *calls)
{
	int64_t next_ns = INT64_MAX;
	ssize_t length;
	char knock;

	for (size_t i = 0; i < HUB_MAX_SENSORS; i++)
		next_ns = MIN(next_ns, calls->places[i].retry_ns ?: INT64_MAX);
	poll(&(struct pollfd){ calls->fd, POLLIN }, 1,
	     next_ns == INT64_MAX ? -1 : (int)(MAX(next_ns - clock_now_ns(), 0) / NS_PER_MS) + 1);
	while ((length = recv(calls->fd, &knock, 1, MSG_DONTWAIT)) > 0)
		continue;
	return length < 0 && errno == EAGAIN;
}

static void *call_module(void *data)
{
	struct vendor_calls *calls = data;
	const struct vendor_library *library = &calls->library;
	int error = vendor_library_open(&calls->library, calls->path);

	tell_loop(calls, (struct message){ LOADED, error });
	/* An earlier user that crashed may have left them running. */
	for (size_t i = 0; !error && i < library->count; i++)
		library->device->activate(library->device, library->sensors[i].handle, false);
	while (!error && wait_for_work(calls))
		for (size_t i = 0; i < HUB_MAX_SENSORS; i++)
			serve(calls, &calls->places[i]);
	for (size_t i = 0; !error && i < HUB_MAX_SENSORS; i++)
		apply(library->device, &calls->places[i], &(struct wanted_state){ 0 });
	close(calls->fd);
	let_go(calls);
	return NULL;
}

/* Returns the error of a load that failed. */
static int take_message(struct vendor_caller *caller)
{
	struct message message;
	ssize_t length = recv(caller->io.fd, &message, sizeof(message), MSG_DONTWAIT);

	if (length != sizeof(message)) {
		if (!length || errno != EAGAIN)
			loop_io_close(&caller->io);
		return 0;
	}
	if (message.kind == FLUSH_REFUSED) {
		caller->flush_refused(caller, (size_t)message.value);
		return 0;
	}
	caller->loaded(caller, message.value ? NULL : &caller->calls->library);
	return message.value;
}

static void readable(struct loop_io *io, uint32_t events)
{
	take_message(container_of(io, struct vendor_caller, io));
}

static int start_thread(struct vendor_caller *caller, struct loop *loop, const char *path)
{
	autofree struct vendor_calls *calls = calloc(1, sizeof(*calls) + strlen(path) + 1);
	pthread_t thread;
	int ends[2];

	if (!calls || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) < 0)
		return -errno;
	pthread_mutex_init(&calls->lock, NULL);
	memcpy(calls->path, path, strlen(path) + 1);
	calls->holders = 2;
	calls->fd = ends[1];

	int error = loop_io_start(loop, &caller->io, ends[0], EPOLLIN, readable)
			    ?: thread_spawn(&thread, call_module, calls);

	if (error) {
		loop_io_stop(&caller->io);
		close(ends[0]);
		close(ends[1]);
		return error;
	}
	caller->calls = take_pointer(calls);
	pthread_detach(thread);
	return 0;
}

int vendor_caller_start(struct vendor_caller *caller, struct loop *loop, const char *path)
{
	int error = start_thread(caller, loop, path);

	if (error)
		return log_fail(error, "cannot start a thread for %s: %s", path, strerror(-error));
	if (poll(&(struct pollfd){ caller->io.fd, POLLIN }, 1, PATIENCE_MS) > 0)
		return take_message(caller);
	log_info("%s is slow to start; its sensors come later", path);
	return 0;
}

void vendor_caller_stop(struct vendor_caller *caller)
{
	/* Asked for no event, poll returns when the thread has closed its end. */
	if (loop_io_active(&caller->io) && !shutdown(caller->io.fd, SHUT_WR) &&
	    !poll(&(struct pollfd){ caller->io.fd }, 1, PATIENCE_MS))
		log_warning("device fault: the HAL module hangs, so its sensors may stay on");
	loop_io_close(&caller->io);
	if (caller->calls)
		let_go(take_pointer(caller->calls));
}

/* If the socket is full, the thread has knocks enough. */
static void knock(struct vendor_caller *caller)
{
	send(caller->io.fd, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);
}

void vendor_caller_configure(struct vendor_caller *caller, size_t place, int32_t handle,
			     const struct sensor_setting *setting)
{
	LOCKED(&caller->calls->lock);
	struct wanted_state *wish = &caller->calls->places[place].wanted;

	wish->activation += setting->enabled && !wish->setting.enabled;
	wish->handle = handle;
	wish->setting = *setting;
	wish->changed = true;
	wish->flush &= setting->enabled;
	knock(caller);
}

void vendor_caller_flush(struct vendor_caller *caller, size_t place)
{
	LOCKED(&caller->calls->lock);

	caller->calls->places[place].wanted.flush = true;
	knock(caller);
}
