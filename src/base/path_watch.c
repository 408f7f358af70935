#include "base/path_watch.h"

#include <errno.h>
#include <libgen.h>
#include <string.h>
#include <sys/inotify.h>

#include "base/cleanup.h"

static void read_changes(struct loop_io *io, uint32_t events)
{
	struct path_watch *watch = container_of(io, struct path_watch, inotify);
	char ignored[4096];

	if (read(io->fd, ignored, sizeof(ignored)) > 0 && path_watch_active(watch))
		watch->changed(watch);
}

static int open_inotify(struct path_watch *watch, struct loop *loop)
{
	autoclose int fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC);

	if (fd < 0)
		return -errno;

	int error = loop_io_start(loop, &watch->inotify, fd, EPOLLIN, read_changes);

	if (!error)
		take_fd(&fd);
	return error;
}

static int start(struct path_watch *watch, struct loop *loop, const char *path, uint32_t mask)
{
	int error = loop_io_active(&watch->inotify) ? 0 : open_inotify(watch, loop);

	if (error)
		return error;

	int number = inotify_add_watch(watch->inotify.fd, path, mask);

	error = number < 0 ? -errno : 0;
	/* Removing a watch is itself an event, so one that is started again stays as it is. */
	if (number != watch->number)
		path_watch_stop(watch);
	watch->number = number;
	return error;
}

int path_watch_arrival(struct path_watch *watch, struct loop *loop, const char *path)
{
	autofree char *copy = strdup(path);

	if (!copy)
		return -ENOMEM;
	return start(watch, loop, dirname(copy), IN_CREATE | IN_MOVED_TO | IN_ATTRIB);
}

int path_watch_departure(struct path_watch *watch, struct loop *loop, const char *path)
{
	return start(watch, loop, path, IN_ATTRIB | IN_MOVE_SELF);
}

void path_watch_stop(struct path_watch *watch)
{
	if (path_watch_active(watch))
		inotify_rm_watch(watch->inotify.fd, watch->number);
	watch->number = 0;
}

void path_watch_close(struct path_watch *watch)
{
	watch->number = 0;
	loop_io_close(&watch->inotify);
}
