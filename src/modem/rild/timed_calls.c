#include "modem/rild/timed_calls.h"

#include <errno.h>
#include <pthread.h>
#include <sys/eventfd.h>

#include "base/cleanup.h"
#include "base/log.h"

struct timed_call {
	struct list link;
	struct loop_timer timer;
	int64_t deadline_ns;
	void (*callback)(void *argument);
	void *argument;
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct loop_io doorbell;
static struct list added;   /* under the lock: the loop has not seen these yet */
static struct list waiting; /* their timers run */

static void make_call(struct loop_timer *timer)
{
	autofree struct timed_call *call = container_of(timer, struct timed_call, timer);

	list_remove(&call->link);
	call->callback(call->argument);
}

static void start_timers(struct loop_io *io, uint32_t events)
{
	struct timed_call *call;

	eventfd_read(io->fd, &(eventfd_t){ 0 });
	pthread_mutex_lock(&lock);
	list_for_each_safe(call, &added, link) {
		list_remove(&call->link);
		list_append(&waiting, &call->link);
		loop_timer_start_at(io->loop, &call->timer, call->deadline_ns, make_call);
	}
	pthread_mutex_unlock(&lock);
}

void timed_call_add(void (*callback)(void *argument), void *argument, const struct timeval *delay)
{
	autofree struct timed_call *call = malloc(sizeof(*call));
	int64_t deadline_ns = clock_now_ns();

	if (!call) {
		log_error("out of memory for a timed call of the library");
		return;
	}
	if (delay)
		deadline_ns += CLAMP(delay->tv_sec, 0, INT32_MAX) * NS_PER_S +
			       CLAMP(delay->tv_usec, 0, INT32_MAX) * NS_PER_US;
	*call = (struct timed_call){
		.deadline_ns = deadline_ns,
		.callback = callback,
		.argument = argument,
	};
	pthread_mutex_lock(&lock);
	if (loop_io_active(&doorbell)) {
		list_append(&added, &take_pointer(call)->link);
		eventfd_write(doorbell.fd, 1);
	}
	pthread_mutex_unlock(&lock);
}

int timed_calls_start(struct loop *loop)
{
	autoclose int fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
	int error = fd < 0 ? -errno : loop_io_start(loop, &doorbell, fd, EPOLLIN, start_timers);

	list_init(&added);
	list_init(&waiting);
	if (!error)
		take_fd(&fd);
	return error;
}

static void discard(struct list *calls)
{
	struct timed_call *call;

	list_for_each_safe(call, calls, link) {
		loop_timer_stop(&call->timer);
		list_remove(&call->link);
		free(call);
	}
}

void timed_calls_stop(void)
{
	pthread_mutex_lock(&lock);
	loop_io_close(&doorbell);
	discard(&added);
	discard(&waiting);
	pthread_mutex_unlock(&lock);
}
