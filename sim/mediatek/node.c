#include "sim/mediatek/node.h"

#define FUSE_USE_VERSION 35
#include <cuse_lowlevel.h>
#include <errno.h>
#include <limits.h>
#include <linux/ioctl.h>
#include <poll.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/file.h"
#include "base/log.h"
#include "base/text.h"
#include "sim/mediatek/manager.h"

static struct hf_sim manager;
static struct fuse_session *session;
static struct fuse_buf buffer;
static struct loop_io watcher;
static bool is_mounted;

static struct hf_sim_opener *opener_of(const struct fuse_file_info *file)
{
	return &manager.openers[file->fh];
}

static void forget_waiter(struct hf_sim_opener *opener)
{
	if (opener->waiter)
		fuse_pollhandle_destroy(take_pointer(opener->waiter));
}

static void wake_waiter(struct hf_sim_opener *opener)
{
	if (opener->waiter && opener->count == 1)
		fuse_lowlevel_notify_poll(opener->waiter);
}

static void on_open(fuse_req_t request, struct fuse_file_info *file)
{
	struct hf_sim_opener *opener = hf_sim_open(&manager);

	if (!opener) {
		fuse_reply_err(request, ENOMEM);
		return;
	}
	file->fh = (uint64_t)(opener - manager.openers);
	file->direct_io = file->nonseekable = true;
	fuse_reply_open(request, file);
}

static void on_release(fuse_req_t request, struct fuse_file_info *file)
{
	forget_waiter(opener_of(file));
	memset(opener_of(file), 0, sizeof(struct hf_sim_opener));
	fuse_reply_err(request, 0);
}

static void on_read(fuse_req_t request, size_t size, off_t offset, struct fuse_file_info *file)
{
	uint8_t records[HF_SIM_QUEUE_RECORDS * HF_SIM_RECORD_MAX];
	int length = hf_sim_read(&manager, opener_of(file), records, size);

	if (length < 0)
		fuse_reply_err(request, -length);
	else
		fuse_reply_buf(request, (char *)records, (size_t)length);
}

static void on_write(fuse_req_t request, const char *data, size_t size, off_t offset,
		     struct fuse_file_info *file)
{
	int error = hf_sim_write(&manager, opener_of(file), (const uint8_t *)data, size);

	if (error)
		fuse_reply_err(request, -error);
	else
		fuse_reply_write(request, 0);
}

static void on_ioctl(fuse_req_t request, int command, void *address, struct fuse_file_info *file,
		     unsigned int flags, const void *in, size_t in_size, size_t out_size)
{
	uint8_t argument[_IOC_SIZEMASK + 1] = { 0 };

	if (in_size)
		memcpy(argument, in, MIN(in_size, sizeof(argument)));

	int error = hf_sim_ioctl(&manager, opener_of(file), (uint32_t)command, argument);

	if (error)
		fuse_reply_err(request, -error);
	else
		fuse_reply_ioctl(request, 0, argument, MIN(out_size, sizeof(argument)));
}

static void on_poll(fuse_req_t request, struct fuse_file_info *file, struct fuse_pollhandle *waiter)
{
	struct hf_sim_opener *opener = opener_of(file);

	if (waiter) {
		forget_waiter(opener);
		opener->waiter = waiter;
	}
	fuse_reply_poll(request, opener->count ? POLLIN : 0);
}

/* A file system's calls are a device's, with an inode besides. This one's root is the file. */
static void file_status(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *file)
{
	fuse_reply_attr(request,
			&(struct stat){ .st_ino = inode, .st_mode = S_IFREG | 0660, .st_nlink = 1 },
			60);
}

static void file_open(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *file)
{
	on_open(request, file);
}

static void file_release(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *file)
{
	on_release(request, file);
}

static void file_read(fuse_req_t request, fuse_ino_t inode, size_t size, off_t offset,
		      struct fuse_file_info *file)
{
	on_read(request, size, offset, file);
}

static void file_write(fuse_req_t request, fuse_ino_t inode, const char *data, size_t size,
		       off_t offset, struct fuse_file_info *file)
{
	on_write(request, data, size, offset, file);
}

static void file_ioctl(fuse_req_t request, fuse_ino_t inode, unsigned int command, void *address,
		       struct fuse_file_info *file, unsigned int flags, const void *in,
		       size_t in_size, size_t out_size)
{
	on_ioctl(request, (int)command, address, file, flags, in, in_size, out_size);
}

static void file_poll(fuse_req_t request, fuse_ino_t inode, struct fuse_file_info *file,
		      struct fuse_pollhandle *waiter)
{
	on_poll(request, file, waiter);
}

static FILE *create(const char *root, const char *directory, char path[static PATH_MAX])
{
	text_format(path, PATH_MAX, "%s/%s", root, directory);
	directory_create(path, 0755);
	text_format(path, PATH_MAX, "%s/%s/hf_manager", root, directory);
	return fopen(path, "we");
}

static int mount_file(const char *root)
{
	static const struct fuse_lowlevel_ops ops = {
		.getattr = file_status,
		.open = file_open,
		.release = file_release,
		.read = file_read,
		.write = file_write,
		.ioctl = file_ioctl,
		.poll = file_poll,
	};
	struct fuse_args arguments = FUSE_ARGS_INIT(1, (char *[]){ "handset-sim" });
	char path[PATH_MAX];
	autofclose FILE *proc = create(root, "proc", path);
	autofclose FILE *node = proc ? create(root, "dev", path) : NULL;

	if (!node)
		return log_fail(-errno, "cannot create %s: %m", path);
	hf_sim_print(&manager, proc);
	session = fuse_session_new(&arguments, &ops, sizeof(ops), NULL);
	fuse_opt_free_args(&arguments);
	is_mounted = true;
	if (!session || fuse_session_mount(session, path))
		return log_fail(
			-EIO, "cannot mount on %s\nThat needs /dev/fuse, and root or fusermount3.",
			path);
	return 0;
}

static int make_device(void)
{
	static const struct cuse_lowlevel_ops ops = {
		.open = on_open,
		.release = on_release,
		.read = on_read,
		.write = on_write,
		.ioctl = on_ioctl,
		.poll = on_poll,
	};
	const struct cuse_info info = { .dev_info_argc = 1,
					.dev_info_argv = (const char *[]){ "DEVNAME=hf_manager" } };

	session = cuse_lowlevel_setup(3, (char *[]){ "handset-sim", "-f", "-s", NULL }, &info, &ops,
				      &(int){ 0 }, NULL);
	return session ? 0
		       : log_fail(-ENODEV, "cannot create /dev/hf_manager\n"
					   "Run as root after 'modprobe cuse', or use --root.");
}

static void serve(struct loop_io *io, uint32_t events)
{
	if (fuse_session_receive_buf(session, &buffer) > 0)
		fuse_session_process_buf(session, &buffer);
	if (fuse_session_exited(session))
		loop_quit(io->loop, 0);
}

int hf_sim_node_open(struct mtk_sim_phone *phone, const char *root)
{
	manager.phone = phone;
	manager.readable = wake_waiter;
	hf_sim_init(&manager);

	int error = root ? mount_file(root) : make_device();

	if (error)
		return error;
	/* A request that its caller gave up is gone again by the time that it is read. */
	fcntl(fuse_session_fd(session), F_SETFL, O_NONBLOCK);
	return loop_io_start(phone->loop, &watcher, fuse_session_fd(session), EPOLLIN, serve);
}

void hf_sim_node_close(void)
{
	loop_io_stop(&watcher);
	for (size_t i = 0; i < HF_SIM_OPENERS; i++)
		forget_waiter(&manager.openers[i]);
	if (session && is_mounted) {
		fuse_session_unmount(session);
		fuse_session_destroy(session);
	} else if (session) {
		cuse_lowlevel_teardown(session);
	}
	free(buffer.mem);
}
