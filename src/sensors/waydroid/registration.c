/*
 * Binder does not say when a manager arrives. But a manager must first open the node, and so must
 * every client. So we look for a while after each opening, and sleep in between.
 */
#include "sensors/waydroid/registration.h"

#include <errno.h>
#include <sys/inotify.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"

#define MANAGER_NAME "android.hidl.manager@1.0::IServiceManager"
#define MANAGER_ADD 2
#define INSTANCE "default"

#define RETRY_FIRST_NS (20 * NS_PER_MS)
#define RETRY_LONGEST_NS NS_PER_S
#define PATIENCE_NS (5 * NS_PER_S)

static int add(struct waydroid_registration *registration)
{
	struct binder_node *node = registration->node;
	struct hidl_parcel call;
	uint8_t reply[8];

	hidl_begin(&call);
	hidl_put_interface(&call, HIDL_BASE);
	if (binder_call_manager(node, HIDL_PING, &call, NULL, 0) == -EPIPE)
		return -EPIPE;

	hidl_begin(&call);
	hidl_put_interface(&call, MANAGER_NAME);
	hidl_put_string(&call, INSTANCE);
	hidl_put_own_object(&call);

	int length = binder_watch_manager(node, ++registration->cookie)
			     ?: binder_call_manager(node, MANAGER_ADD, &call, reply, sizeof(reply));
	struct reader in = reader_from(reply, (size_t)MAX(length, 0));

	if (!hidl_take_int(&in) && hidl_take_bool(&in))
		return 0;
	binder_forget_manager(node);
	return length == -EPIPE ? -EPIPE : -EREMOTEIO;
}

static void attempt(struct loop_timer *timer)
{
	struct waydroid_registration *registration =
		container_of(timer, struct waydroid_registration, retry);
	int error = add(registration);

	registration->registered = !error;
	if (!error) {
		log_info("registered with the service manager");
		loop_io_set_events(&registration->openings, 0);
		return;
	}
	if (error != -EPIPE)
		log_limited("the service manager refuses our registration\n"
			    "Check that the node is Waydroid's hwbinder, not its binder.");
	else if (loop_io_active(&registration->openings) &&
		 clock_now_ns() >= registration->patience_end_ns)
		return;
	loop_timer_start(registration->loop, timer,
			 backoff_next(&registration->failures, RETRY_FIRST_NS, RETRY_LONGEST_NS),
			 attempt);
}

static void look_again(struct waydroid_registration *registration)
{
	registration->failures = 0;
	registration->patience_end_ns = clock_now_ns() + PATIENCE_NS;
	loop_timer_start(registration->loop, &registration->retry, 0, attempt);
}

static void node_opened(struct loop_io *io, uint32_t events)
{
	struct waydroid_registration *registration =
		container_of(io, struct waydroid_registration, openings);
	char notices[1024];

	if (read(io->fd, notices, sizeof(notices)) > 0 && !registration->registered)
		look_again(registration);
}

void waydroid_registration_start(struct waydroid_registration *registration, struct loop *loop,
				 struct binder_node *node, const char *path)
{
	autoclose int fd = inotify_init1(IN_CLOEXEC | IN_NONBLOCK);

	*registration = (struct waydroid_registration){ node, loop };
	/* Without the watch we never stop looking. */
	if (fd >= 0 && inotify_add_watch(fd, path, IN_OPEN) >= 0 &&
	    !loop_io_start(loop, &registration->openings, fd, EPOLLIN, node_opened))
		take_fd(&fd);
	look_again(registration);
}

bool waydroid_registration_lost(struct waydroid_registration *registration, uint32_t cookie)
{
	if (!registration->registered || cookie != registration->cookie)
		return false;
	log_info("the service manager has gone; waiting for the next");
	registration->registered = false;
	binder_forget_manager(registration->node);
	loop_io_set_events(&registration->openings, EPOLLIN);
	look_again(registration);
	return true;
}
