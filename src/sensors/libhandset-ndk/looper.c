/* ALooper: a thread's wait for descriptors. */
#include <errno.h>
#include <stdatomic.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>

#include "base/cleanup.h"
#include "base/clock.h"
#include "base/list.h"
#include "base/lock.h"
#include "sensors/libhandset-ndk/ndk.h"

struct watch {
	struct list link;
	int fd, ident;
	ALooper_callbackFunc callback;
	void *data;
};

struct ALooper {
	atomic_int references;
	bool allows_idents;
	int epoll_fd, wake_fd;
	pthread_mutex_t lock; /* of the watches, which other threads may add and remove */
	struct list watches;
};

static const struct {
	int looper;
	uint32_t epoll;
} event_bits[] = {
	{ ALOOPER_EVENT_INPUT, EPOLLIN },
	{ ALOOPER_EVENT_OUTPUT, EPOLLOUT },
	{ ALOOPER_EVENT_ERROR, EPOLLERR },
	{ ALOOPER_EVENT_HANGUP, EPOLLHUP },
};

static pthread_key_t key;

static void thread_ended(void *looper)
{
	ALooper_release(looper);
}

__attribute__((constructor)) static void create_key(void)
{
	pthread_key_create(&key, thread_ended);
}

ALooper *ALooper_forThread(void)
{
	return pthread_getspecific(key);
}

ALooper *ALooper_prepare(int opts)
{
	ALooper *looper = ALooper_forThread();

	if (looper || !(looper = calloc(1, sizeof(*looper))))
		return looper;
	looper->references = 1;
	looper->allows_idents = opts & ALOOPER_PREPARE_ALLOW_NON_CALLBACKS;
	looper->epoll_fd = epoll_create1(EPOLL_CLOEXEC);
	looper->wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	pthread_mutex_init(&looper->lock, NULL);
	list_init(&looper->watches);

	struct epoll_event event = { EPOLLIN, { .fd = looper->wake_fd } };

	if (epoll_ctl(looper->epoll_fd, EPOLL_CTL_ADD, looper->wake_fd, &event) < 0 ||
	    pthread_setspecific(key, looper)) {
		ALooper_release(looper);
		return NULL;
	}
	return looper;
}

void ALooper_acquire(ALooper *looper)
{
	looper->references++;
}

void ALooper_release(ALooper *looper)
{
	struct watch *watch;

	if (--looper->references)
		return;
	list_for_each_safe(watch, &looper->watches, link)
		free(watch);
	close_fd(&looper->epoll_fd);
	close_fd(&looper->wake_fd);
	pthread_mutex_destroy(&looper->lock);
	free(looper);
}

void ALooper_wake(ALooper *looper)
{
	eventfd_write(looper->wake_fd, 1);
}

static struct watch *find_watch(ALooper *looper, int fd)
{
	struct watch *watch;

	list_for_each(watch, &looper->watches, link)
		if (watch->fd == fd)
			return watch;
	return NULL;
}

int ALooper_removeFd(ALooper *looper, int fd)
{
	LOCKED(&looper->lock);
	struct watch *watch = find_watch(looper, fd);

	if (!watch)
		return 0;
	epoll_ctl(looper->epoll_fd, EPOLL_CTL_DEL, fd, NULL);
	list_remove(&watch->link);
	free(watch);
	return 1;
}

int ALooper_addFd(ALooper *looper, int fd, int ident, int events, ALooper_callbackFunc callback,
		  void *data)
{
	struct epoll_event event = { .data.fd = fd };

	if (!callback && (!looper->allows_idents || ident < 0))
		return -1;
	for (size_t i = 0; i < ARRAY_SIZE(event_bits); i++)
		event.events |= events & event_bits[i].looper ? event_bits[i].epoll : 0;
	ALooper_removeFd(looper, fd);

	LOCKED(&looper->lock);
	autofree struct watch *watch = malloc(sizeof(*watch));

	if (!watch || epoll_ctl(looper->epoll_fd, EPOLL_CTL_ADD, fd, &event) < 0)
		return -1;
	*watch = (struct watch){ .fd = fd, .ident = ident, .callback = callback, .data = data };
	list_append(&looper->watches, &take_pointer(watch)->link);
	return 1;
}

static bool copy_watch(ALooper *looper, int fd, struct watch *copy)
{
	LOCKED(&looper->lock);
	struct watch *watch = find_watch(looper, fd);

	if (watch)
		*copy = *watch;
	return watch;
}

/* One descriptor at a time: epoll takes turns among those that are ready. */
static int wait_once(ALooper *looper, int timeout_ms, struct watch *watch, int *events)
{
	struct epoll_event event;
	int count = epoll_wait(looper->epoll_fd, &event, 1, timeout_ms);

	if (count <= 0)
		return !count		? ALOOPER_POLL_TIMEOUT
		       : errno == EINTR ? ALOOPER_POLL_WAKE
					: ALOOPER_POLL_ERROR;
	if (event.data.fd == looper->wake_fd)
		eventfd_read(looper->wake_fd, &(eventfd_t){ 0 });
	if (!copy_watch(looper, event.data.fd, watch))
		return ALOOPER_POLL_WAKE;

	for (size_t i = 0; i < ARRAY_SIZE(event_bits); i++)
		*events |= event.events & event_bits[i].epoll ? event_bits[i].looper : 0;
	if (!watch->callback)
		return watch->ident;
	if (!watch->callback(watch->fd, *events, watch->data))
		ALooper_removeFd(looper, watch->fd);
	return ALOOPER_POLL_CALLBACK;
}

int ALooper_pollOnce(int timeoutMillis, int *outFd, int *outEvents, void **outData)
{
	ALooper *looper = ALooper_forThread();
	struct watch watch = { 0 };
	int events = 0;
	int result =
		looper ? wait_once(looper, timeoutMillis, &watch, &events) : ALOOPER_POLL_ERROR;

	if (outFd)
		*outFd = result >= 0 ? watch.fd : 0;
	if (outEvents)
		*outEvents = result >= 0 ? events : 0;
	if (outData)
		*outData = result >= 0 ? watch.data : NULL;
	return result;
}

int ALooper_pollAll(int timeoutMillis, int *outFd, int *outEvents, void **outData)
{
	int64_t deadline_ns = clock_read_ns(CLOCK_MONOTONIC) + timeoutMillis * NS_PER_MS;
	int result;

	while ((result = ALooper_pollOnce(timeoutMillis, outFd, outEvents, outData)) ==
	       ALOOPER_POLL_CALLBACK) {
		if (timeoutMillis <= 0)
			continue;
		timeoutMillis = (int)((deadline_ns - clock_read_ns(CLOCK_MONOTONIC)) / NS_PER_MS);
		if (timeoutMillis <= 0)
			return ALOOPER_POLL_TIMEOUT;
	}
	return result;
}
