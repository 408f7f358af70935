#include "fastrpc/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>

#include "base/backoff.h"
#include "base/cleanup.h"
#include "base/log.h"
#include "base/path_watch.h"
#include "base/text.h"
#include "fastrpc/listener.h"
#include "fastrpc/locate.h"

#define INTERRUPT_SIGNAL SIGUSR1
#define INTERRUPT_AGAIN_MS 10
#define RETRY_MIN_NS (50 * NS_PER_MS)
#define RETRY_MAX_NS (10 * NS_PER_S)

struct supervisor {
	struct loop *loop;
	struct fastrpc_server *server;
	const char *system_root;
	bool path_is_fixed, paused;
	char path[PATH_MAX];
	struct stat node; /* as it was last opened */
	int reported;	  /* the error that the log has already */

	struct path_watch arrival; /* while the node cannot be opened */
	struct loop_timer retry;
	unsigned int failures;
	int64_t started_ns;

	/* While this is open, the thread runs and owns the server, `attached` and `error`. */
	int fd;
	pthread_t thread;
	atomic_bool stop;
	bool attached;
	int error;
	struct loop_io finished;
};

static void *serve(void *data)
{
	struct supervisor *supervisor = data;

	supervisor->error = fastrpc_listener_start(supervisor->fd);
	supervisor->attached = !supervisor->error;
	if (supervisor->attached) {
		log_info("ready: serving files on %s", supervisor->path);
		supervisor->error = fastrpc_listener_serve(supervisor->fd, supervisor->server,
							   &supervisor->stop);
	}
	eventfd_write(supervisor->finished.fd, 1);
	return NULL;
}

/* A signal that comes just before the thread's next call is missed, so it is repeated. */
static void end_session(struct supervisor *supervisor)
{
	struct pollfd finished = { supervisor->finished.fd, POLLIN };

	if (supervisor->fd < 0)
		return;
	supervisor->stop = true;
	for (int wait_ms = 0; poll(&finished, 1, wait_ms) <= 0; wait_ms = INTERRUPT_AGAIN_MS)
		pthread_kill(supervisor->thread, INTERRUPT_SIGNAL);
	pthread_join(supervisor->thread, NULL);
	eventfd_read(finished.fd, &(eventfd_t){ 0 });
	close_fd(&supervisor->fd);
	supervisor->path_is_fixed |= supervisor->attached;
}

static void stop_waiting(struct supervisor *supervisor)
{
	path_watch_stop(&supervisor->arrival);
	loop_timer_stop(&supervisor->retry);
}

static void attempt(struct loop_timer *timer);

static void retry_later(struct supervisor *supervisor)
{
	loop_timer_start(supervisor->loop, &supervisor->retry,
			 backoff_next(&supervisor->failures, RETRY_MIN_NS, RETRY_MAX_NS), attempt);
}

static void report(struct supervisor *supervisor, int error)
{
	const char *advice = "Look for messages of fastrpc and remoteproc in the kernel's log.";

	if (error == supervisor->reported)
		return;
	supervisor->reported = error;
	if (error == -ENOENT)
		advice = "It appears when the DSP runs. If it does not, see: handset doctor";
	else if (error == -EACCES || error == -EPERM)
		advice = "Run as root, or in the group that owns the node (fastrpc on Debian).";
	else if (error == -EBUSY)
		advice = "Stop any other server, such as hexagonrpcd.";
	else if (error == -EMFILE || error == -ENFILE)
		advice = "Raise the limit on open files.";
	log_warning("waiting for %s: %s\n%s", supervisor->path, strerror(-error), advice);
}

/* A DSP that restarts makes a new node. */
static bool is_same_node(const struct supervisor *supervisor, const struct stat *node)
{
	return node->st_ino == supervisor->node.st_ino &&
	       !memcmp(&node->st_mtim, &supervisor->node.st_mtim, sizeof(node->st_mtim));
}

static void session_finished(struct loop_io *io, uint32_t events)
{
	struct supervisor *supervisor = container_of(io, struct supervisor, finished);
	struct stat node;

	/* A pause in this same round may have ended it already. */
	if (poll(&(struct pollfd){ io->fd, POLLIN }, 1, 0) <= 0)
		return;
	end_session(supervisor);
	if (supervisor->error == -ENOTTY) {
		loop_quit(io->loop,
			  log_fail(EXIT_FAILURE,
				   "%s is no FastRPC node with a sensors domain\n"
				   "Give such a node with --device; it needs Linux 5.10 or later.",
				   supervisor->path));
		return;
	}
	if (supervisor->attached) {
		log_limited("lost the DSP: %s; attaching again", strerror(-supervisor->error));
		supervisor->reported = 0;
	} else {
		report(supervisor, supervisor->error);
	}
	if (supervisor->error != -EINTR)
		fastrpc_server_reset(supervisor->server);
	if (clock_now_ns() - supervisor->started_ns > RETRY_MAX_NS)
		supervisor->failures = 0;
	if (stat(supervisor->path, &node) < 0 || !is_same_node(supervisor, &node))
		attempt(&supervisor->retry);
	else
		retry_later(supervisor);
}

static int start_session(struct supervisor *supervisor)
{
	autoclose int fd = open(supervisor->path, O_RDWR | O_NOCTTY | O_CLOEXEC);
	struct stat node;

	if (fd < 0 || fstat(fd, &node) < 0)
		return -errno;

	/* The DSP keeps its files across a pause, unless it restarted. */
	if (!is_same_node(supervisor, &node)) {
		fastrpc_server_reset(supervisor->server);
		supervisor->failures = 0;
	}
	supervisor->node = node;
	fastrpc_server_attach(supervisor->server, fd,
			      strstr(strrchr(supervisor->path, '/') ?: supervisor->path, "adsp")
				      ? "adsp"
				      : "sdsp");
	supervisor->fd = fd;
	supervisor->stop = false;
	supervisor->started_ns = clock_now_ns();

	int error = -pthread_create(&supervisor->thread, NULL, serve, supervisor);

	if (error)
		supervisor->fd = -1;
	else
		take_fd(&fd);
	return error;
}

static void directory_changed(struct path_watch *watch)
{
	attempt(&container_of(watch, struct supervisor, arrival)->retry);
}

static void attempt(struct loop_timer *timer)
{
	struct supervisor *supervisor = container_of(timer, struct supervisor, retry);

	path_watch_arrival(&supervisor->arrival, supervisor->loop, supervisor->path);
	if (!supervisor->path_is_fixed)
		fastrpc_find_device(supervisor->system_root, supervisor->path);

	int error = start_session(supervisor);

	if (!error) {
		stop_waiting(supervisor);
		return;
	}
	report(supervisor, error);
	if (!path_watch_active(&supervisor->arrival) || (error != -ENOENT && error != -EACCES))
		retry_later(supervisor);
}

void supervisor_set_paused(struct supervisor *supervisor, bool paused)
{
	if (paused == supervisor->paused)
		return;
	supervisor->paused = paused;
	if (paused) {
		stop_waiting(supervisor);
		end_session(supervisor);
	} else {
		attempt(&supervisor->retry);
	}
}

static void ignore_signal(int number)
{
}

int supervisor_new(struct loop *loop, struct fastrpc_server *server, const char *device,
		   const char *system_root, struct supervisor **supervisor)
{
	autofree struct supervisor *made = malloc(sizeof(*made));
	autoclose int fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);

	if (!made || fd < 0)
		return -errno;
	*made = (struct supervisor){ loop, server, system_root, .path_is_fixed = device, .fd = -1 };
	made->arrival.changed = directory_changed;
	if (!device)
		fastrpc_find_device(system_root, made->path);
	else if (!text_copy(made->path, sizeof(made->path), device))
		return -ENAMETOOLONG;

	int error = loop_io_start(loop, &made->finished, fd, EPOLLIN, session_finished);

	if (error)
		return error;
	take_fd(&fd);

	/* Without SA_RESTART, so that the kernel does not send the interrupted call again. */
	sigaction(INTERRUPT_SIGNAL, &(struct sigaction){ .sa_handler = ignore_signal }, NULL);
	loop_timer_start(loop, &made->retry, 0, attempt);
	*supervisor = take_pointer(made);
	return 0;
}

void supervisor_free(struct supervisor *supervisor)
{
	if (!supervisor)
		return;
	supervisor_set_paused(supervisor, true);
	path_watch_close(&supervisor->arrival);
	loop_io_close(&supervisor->finished);
	free(supervisor);
}
