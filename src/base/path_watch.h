/* Learns of a device node or a socket that comes or goes, without polling. */
#pragma once

#include "base/loop.h"

/* Zero it and set `changed`. It watches one path at a time: a start replaces the one before. */
struct path_watch {
	/* Something has happened that is worth a look. It may stop or close the watch. */
	void (*changed)(struct path_watch *watch);

	struct loop_io inotify;
	int number; /* inotify's, if above 0 */
};

/*
 * Tells when anything in the directory of `path` is made or gets new rights: udev sets a node's
 * owner a moment after the kernel has made it. -ENOENT if there is no such directory.
 */
int path_watch_arrival(struct path_watch *watch, struct loop *loop, const char *path);

/* Tells when the file itself is deleted, moved or changed in its attributes. */
int path_watch_departure(struct path_watch *watch, struct loop *loop, const char *path);

/* Keeps the descriptor for the next start, because closing it stalls the loop for some 10 ms. */
void path_watch_stop(struct path_watch *watch);
void path_watch_close(struct path_watch *watch);

static inline bool path_watch_active(const struct path_watch *watch)
{
	return watch->number > 0;
}
