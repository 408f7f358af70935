#include "sim/mediatek/tree.h"

#define FUSE_USE_VERSION 35
#include <errno.h>
#include <fuse.h>
#include <fuse_lowlevel.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "base/cleanup.h"
#include "base/log.h"
#include "base/text.h"

#define PATH_BYTES 64

/* "" is the group's node. Only the compass has the last. */
static const char *const files[] = { "", "active", "batch", "flush", "cali", "libinfo" };

/* Each group's files, then the list of parts and the directory of the hub's compass driver. */
#define ENTRIES (KERNEL_GROUPS * ARRAY_SIZE(files) + 2)

struct entry {
	char path[PATH_BYTES];	    /* empty if this kernel lacks it */
	struct kernel_group *group; /* NULL for the last two */
	const char *file;
};

static struct kernel *kernel_of_request(void)
{
	return fuse_get_context()->private_data;
}

static struct entry entry_at(size_t index)
{
	struct kernel *kernel = kernel_of_request();
	const struct mtk_sim_kernel *family = kernel->phone->kernel;

	if (index == ENTRIES - 2 && family->has_list)
		return (struct entry){ "/dev/sensorlist", NULL, "" };
	if (index == ENTRIES - 1 && family->has_hub)
		return (struct entry){ "/sys/bus/platform/drivers/mag_hub/uevent", NULL, "uevent" };
	if (index / ARRAY_SIZE(files) >= kernel->group_count)
		return (struct entry){ .file = "" };

	struct entry entry = { .group = &kernel->groups[index / ARRAY_SIZE(files)],
			       .file = files[index % ARRAY_SIZE(files)] };
	const char *name = entry.group->name;

	if (!*entry.file)
		text_format(entry.path, PATH_BYTES, "/dev/m_%s_misc", name);
	else if (strcmp(entry.file, "libinfo") != 0 || !strcmp(name, "mag"))
		text_format(entry.path, PATH_BYTES, "/sys/class/sensor/m_%s_misc/%s%s", name, name,
			    entry.file);
	return entry;
}

/* The part of `path` below `directory`, or NULL. */
static const char *below(const char *path, const char *directory)
{
	const char *rest = text_after(path, strcmp(directory, "/") ? directory : "");

	return rest && *rest == '/' ? rest + 1 : NULL;
}

static int get_status(const char *path, struct stat *status, struct fuse_file_info *info)
{
	for (size_t i = 0; i < ENTRIES; i++) {
		struct entry entry = entry_at(i);

		if (strcmp(entry.path, path) != 0 && !below(entry.path, path))
			continue;
		*status = (struct stat){ .st_mode = below(entry.path, path) ? S_IFDIR | 0755
									    : S_IFREG | 0644,
					 .st_nlink = 1 };
		return 0;
	}
	return -ENOENT;
}

static int list_directory(const char *path, void *buffer, fuse_fill_dir_t fill, off_t offset,
			  struct fuse_file_info *info, enum fuse_readdir_flags flags)
{
	char previous[PATH_BYTES] = "", name[PATH_BYTES];

	/* Nodes first, then the rest, so that the entries of one directory follow each other. */
	for (size_t i = 0; i < 2 * ENTRIES; i++) {
		struct entry entry = entry_at(i % ENTRIES);
		const char *rest = below(entry.path, path);

		if (!rest || !*entry.file != (i < ENTRIES))
			continue;
		text_copy(name, strcspn(rest, "/") + 1, rest);
		if (strcmp(name, previous) != 0)
			fill(buffer, name, NULL, 0, 0);
		text_copy(previous, sizeof(previous), name);
	}
	return 0;
}

static int open_file(const char *path, struct fuse_file_info *info)
{
	for (size_t i = 0; i < ENTRIES; i++) {
		if (!strcmp(entry_at(i).path, path)) {
			info->fh = i;
			info->direct_io = true;
			return 0;
		}
	}
	return -ENOENT;
}

static int read_file(const char *path, char *buffer, size_t size, off_t offset,
		     struct fuse_file_info *info)
{
	struct entry entry = entry_at((size_t)info->fh);
	char text[128];

	if (!entry.group)
		return *entry.file ? 0 : kernel_read_list(kernel_of_request(), buffer, size);
	if (!*entry.file)
		return kernel_read(kernel_of_request(), entry.group, buffer, size);

	size_t length = kernel_show(kernel_of_request(), entry.group, entry.file, text);

	size = offset ? 0 : MIN(size, length);
	memcpy(buffer, text, size);
	return (int)size;
}

static int write_file(const char *path, const char *buffer, size_t size, off_t offset,
		      struct fuse_file_info *info)
{
	struct entry entry = entry_at((size_t)info->fh);
	char text[128];

	if (!entry.group || !*entry.file || size >= sizeof(text))
		return -EINVAL;
	memcpy(text, buffer, size);
	text[size] = '\0';
	return kernel_write(kernel_of_request(), entry.group, entry.file, text, size);
}

static void forget_waiter(struct kernel_group *group)
{
	if (group->waiter)
		fuse_pollhandle_destroy(take_pointer(group->waiter));
}

static int poll_file(const char *path, struct fuse_file_info *info, struct fuse_pollhandle *waiter,
		     unsigned int *events)
{
	struct entry entry = entry_at((size_t)info->fh);
	bool is_node = entry.group && !*entry.file;

	*events = !is_node || entry.group->count ? POLLIN : 0;
	if (waiter && is_node) {
		forget_waiter(entry.group);
		entry.group->waiter = waiter;
	} else if (waiter) {
		fuse_pollhandle_destroy(waiter);
	}
	return 0;
}

static void wake_waiter(struct kernel_group *group)
{
	if (group->waiter && group->count == 1)
		fuse_notify_poll(group->waiter);
}

static void serve(struct loop_io *io, uint32_t events)
{
	struct fuse_session *session =
		fuse_get_session(container_of(io, struct sim_mtk_tree, io)->fuse);
	struct fuse_buf request = { 0 };
	int length = fuse_session_receive_buf(session, &request);

	if (length > 0)
		fuse_session_process_buf(session, &request);
	free(request.mem);
	if (fuse_session_exited(session))
		loop_quit(io->loop, 0);
}

int tree_mount(struct sim_mtk_tree *tree, const char *directory)
{
	static const struct fuse_operations operations = {
		.getattr = get_status,
		.readdir = list_directory,
		.open = open_file,
		.read = read_file,
		.write = write_file,
		.poll = poll_file,
	};
	struct fuse_args arguments = FUSE_ARGS_INIT(1, (char *[]){ "handset-sim" });

	tree->kernel.readable = wake_waiter;
	kernel_init(&tree->kernel);
	tree->fuse = fuse_new(&arguments, &operations, sizeof(operations), &tree->kernel);
	fuse_opt_free_args(&arguments);
	if (!tree->fuse || fuse_mount(tree->fuse, directory))
		return log_fail(
			-EIO,
			"cannot mount on %s\n"
			"That needs an empty directory, /dev/fuse, and root or fusermount3.",
			directory);

	int fd = fuse_session_fd(fuse_get_session(tree->fuse));

	/* A request that its caller gave up is gone again by the time that it is read. */
	fcntl(fd, F_SETFL, O_NONBLOCK);
	return loop_io_start(tree->kernel.phone->loop, &tree->io, fd, EPOLLIN, serve);
}

void tree_unmount(struct sim_mtk_tree *tree)
{
	loop_io_stop(&tree->io);
	for (size_t i = 0; i < KERNEL_GROUPS; i++)
		forget_waiter(&tree->kernel.groups[i]);
	if (!tree->fuse)
		return;
	fuse_unmount(tree->fuse);
	fuse_destroy(tree->fuse);
}
