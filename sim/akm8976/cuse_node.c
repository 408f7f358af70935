#define FUSE_USE_VERSION 35

#include <cuse_lowlevel.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "sim/akm8976/nodes.h"

struct caller {
	struct driver_call call;
	fuse_req_t request;
	struct loop_task interruption;
};

static struct driver *served;
static struct fuse_session *session;
static struct fuse_buf buffer;
static struct loop_io watcher;

static void finish(struct driver_call *call, int error)
{
	struct caller *caller = container_of(call, struct caller, call);
	size_t size = _IOC_DIR(call->request) & _IOC_READ ? _IOC_SIZE(call->request) : 0;

	if (error)
		fuse_reply_err(caller->request, -error);
	else
		fuse_reply_ioctl(caller->request, 0, call->data, MIN(size, sizeof(call->data)));
	loop_task_cancel(&caller->interruption);
	free(caller);
}

static void interrupt(struct loop_task *task)
{
	sim_akm_driver_interrupt(served, &container_of(task, struct caller, interruption)->call);
}

/* libfuse holds the request's lock here, so the answer comes later. */
static void on_signal(fuse_req_t request, void *caller)
{
	loop_task_queue(watcher.loop, &((struct caller *)caller)->interruption, interrupt);
}

static void on_ioctl(fuse_req_t request, int command, void *argument, struct fuse_file_info *file,
		     unsigned int flags, const void *in, size_t in_size, size_t out_size)
{
	struct caller *caller = calloc(1, sizeof(*caller));

	if (!caller) {
		fuse_reply_err(request, ENOMEM);
		return;
	}
	caller->request = request;
	caller->call.request = (uint32_t)command;
	caller->call.finish = finish;
	if (in_size)
		memcpy(caller->call.data, in, MIN(in_size, sizeof(caller->call.data)));
	fuse_req_interrupt_func(request, on_signal, caller);
	sim_akm_driver_call(served, &caller->call);
}

static void on_open(fuse_req_t request, struct fuse_file_info *file)
{
	fuse_reply_open(request, file);
}

static void on_readable(struct loop_io *io, uint32_t events)
{
	int result = fuse_session_receive_buf(session, &buffer);

	if (result > 0)
		fuse_session_process_buf(session, &buffer);
	else if (result != -EINTR && result != -EAGAIN)
		loop_quit(io->loop, log_fail(-EIO, "the kernel closed the CUSE node"));
}

int sim_akm_cuse_node_open(struct loop *loop, struct driver *driver)
{
	static const struct cuse_lowlevel_ops ops = { .open = on_open, .ioctl = on_ioctl };
	const char *properties[] = { "DEVNAME=akm8976_daemon" };
	const struct cuse_info info = { .dev_info_argc = 1, .dev_info_argv = properties };
	char *argv[] = { "handset-sim", "-f", "-s", NULL };

	served = driver;
	session = cuse_lowlevel_setup(ARRAY_SIZE(argv) - 1, argv, &info, &ops, &(int){ 0 }, NULL);
	if (!session)
		return log_fail(-ENODEV, "cannot create " AKM_DEVICE_PATH
					 "\nRun as root after 'modprobe cuse', or use --socket.");
	return loop_io_start(loop, &watcher, fuse_session_fd(session), EPOLLIN, on_readable);
}

void sim_akm_cuse_node_close(void)
{
	struct driver_call *call;

	if (!session)
		return;
	list_for_each_safe(call, &served->waiting, link)
		sim_akm_driver_interrupt(served, call);
	loop_io_stop(&watcher);
	cuse_lowlevel_teardown(session);
	free(buffer.mem);
}
