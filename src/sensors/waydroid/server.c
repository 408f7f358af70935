/* The threads: a few that answer calls, and the loop that watches the manager and the client. */
#include "sensors/waydroid/server.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/log.h"
#include "sensors/waydroid/account.h"
#include "sensors/waydroid/client_watch.h"
#include "sensors/waydroid/registration.h"
#include "sensors/waydroid/session.h"

/* One stays in poll, one takes the poll that displaces it, and one is always free for the rest. */
#define THREAD_COUNT 3
#define STACK_BYTES (1024 * 1024)

/* Threads use it until the process ends. */
static struct {
	struct binder_node node;
	struct loop_io alarm;
	struct waydroid_registration registration;
	struct waydroid_client_watch client;
	atomic_uint dead_manager; /* the newest cookie */
	struct waydroid_session session;
} server;

static int32_t answer(struct binder_node *node, uint32_t code, struct reader in, pid_t caller,
		      struct hidl_parcel *reply)
{
	return waydroid_session_answer(&server.session, code, in, caller, reply);
}

static void manager_died(struct binder_node *node, uint32_t cookie)
{
	unsigned int newest = server.dead_manager;

	while (cookie > newest &&
	       !atomic_compare_exchange_weak(&server.dead_manager, &newest, cookie))
		;
	eventfd_write(server.alarm.fd, 1);
}

static void client_died(struct waydroid_client_watch *watch, pid_t pid)
{
	log_info("the client has gone; all sensors stop");
	waydroid_session_drop(&server.session, pid);
}

static void catch_up(struct loop_io *io, uint32_t events)
{
	bool active;

	eventfd_read(io->fd, &(eventfd_t){ 0 });

	pid_t client = waydroid_session_client(&server.session, &active);

	/* A client that we cannot see has presumably gone with its container. */
	if (waydroid_registration_lost(&server.registration, server.dead_manager) && !client)
		waydroid_session_drop(&server.session, 0);
	waydroid_client_watch_set(&server.client, client, active);
}

static void *serve_calls(void *unused)
{
	log_error("binder has failed: %s", strerror(-binder_serve(&server.node)));
	_exit(EXIT_FAILURE);
}

static int start_threads(void)
{
	pthread_attr_t attributes;
	pthread_t thread;
	int error = 0;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	for (int i = 0; i < THREAD_COUNT && !error; i++)
		error = pthread_create(&thread, &attributes, serve_calls, NULL);
	pthread_attr_destroy(&attributes);
	return -error;
}

static int start(struct loop *loop, const char *roster_path)
{
	int alarm = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

	if (alarm < 0)
		return -errno;
	server.client = (struct waydroid_client_watch){ loop, client_died };
	return loop_io_start(loop, &server.alarm, alarm, EPOLLIN, catch_up)
		       ?: waydroid_session_init(&server.session, roster_path, alarm)
		       ?: loop_quit_on_signals(loop) ?: start_threads();
}

int waydroid_serve(const char *node_path)
{
	const char *roster_path;

	server.node = (struct binder_node){ .answer = answer, .manager_died = manager_died };
	if (binder_open(&server.node, node_path) < 0)
		return EXIT_FAILURE;

	struct loop *loop = loop_new();

	if (!loop)
		return log_fail(EXIT_FAILURE, "cannot start: %s", strerror(errno));
	waydroid_registration_start(&server.registration, loop, &server.node, node_path);
	if (waydroid_leave_root(&roster_path) < 0)
		return EXIT_FAILURE;

	int error = start(loop, roster_path);

	if (error)
		return log_fail(EXIT_FAILURE, "cannot start: %s", strerror(-error));
	log_info("ready on %s", node_path);
	return loop_run(loop);
}
